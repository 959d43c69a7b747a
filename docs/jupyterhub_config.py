"""JupyterHub for one class on one Linux server. hosting.md explains each step."""

import os
import shlex
import sys
from pathlib import Path

c = get_config()  # noqa: F821
programs = Path(sys.executable).parent

# Students reach this through the web server that holds your TLS certificate.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"
c.ConfigurableHTTPProxy.command = [str(programs / "configurable-http-proxy")]

# Each student is a Unix account in this group, so the system keeps their files private.
c.PAMAuthenticator.allowed_groups = {"ctlteach"}

# The folder with your course.toml, if you have one. Every student must be able to read it.
course = os.environ.get("CTLTEACH_COURSE")
lay_out = "ctlteach lab ~/ctlteach-course --files-only"
if course:
    lay_out += f" --course {shlex.quote(str(Path(course).resolve()))}"

# Every start lays out or refreshes the course, as the student, and then serves it.
c.Spawner.cmd = [
    "/bin/sh",
    "-c",
    f'umask 077 && {lay_out} && exec jupyterhub-singleuser "$@"',
    "sh",
]
c.Spawner.notebook_dir = "~/ctlteach-course"
c.Spawner.default_url = "/lab/tree/notebooks/00_tour.ipynb"
c.Spawner.http_timeout = 120
c.Spawner.environment = {
    "PATH": f"{programs}:/usr/bin:/bin",
    "CTLTEACH_COURSE_KEY": os.environ.get("CTLTEACH_COURSE_KEY", ""),
    # The matrices are small; extra threads would only fight other students for the cores.
    "OPENBLAS_NUM_THREADS": "1",
}
# Free the memory of notebooks that have been closed and idle for half an hour. Checked
# answers and the designs in exercises are kept on disk, and outlive the kernel.
c.Spawner.args = ["--MappingKernelManager.cull_idle_timeout=1800"]
