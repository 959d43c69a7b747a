"""Settings for the notebooks that nbval runs. Their kernels inherit this environment."""

import os

from tests.kernels import fork_for_nbval

# Explorers show still pictures, and no student's work is read or kept.
os.environ["CTLTEACH_STILL"] = "1"
for name in ("CTLTEACH_COURSE_KEY", "CTLTEACH_STUDENT", "CTLTEACH_LIKENESSES", "JPY_SESSION_NAME"):
    os.environ.pop(name, None)
# The matrices are small, and the test workers already use every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Otherwise each of some hundred processes would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
fork_for_nbval()


def pytest_collectstart(collector):
    # The plain text of every output is compared; these only repeat it in another dress.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += (
            "text/html",
            "text/markdown",
            "application/vnd.ctlteach.answers+json",
        )
