"""Install ctlteach into .venv beside this file, then run it. Needs only Python 3.11 or later.

python3 run.py              open the course in JupyterLab
python3 run.py test         run the tests; further arguments go to pytest
python3 run.py present 08   or any other ctlteach command
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
HOME = HERE / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras):
    """Install, unless that has been done for these requirements: later starts need no network."""
    digest = hashlib.sha256((HERE / "pyproject.toml").read_bytes() + bytes(HERE)).hexdigest()[:12]
    stamps = [HOME / f"installed-{digest}{name}" for name in {extras, ""}]
    if PYTHON.exists() and all(stamp.exists() for stamp in stamps):
        return
    print(f"Installing into {HOME}. The first time, this takes a few minutes.", flush=True)
    if not PYTHON.exists() or subprocess.call([PYTHON, "-c", "import pip"]):
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    if subprocess.call([PYTHON, "-m", "pip", "install", "-q", "-e", f".{extras}"], cwd=HERE):
        sys.exit("The installation failed; pip's reason is above. It needs a network connection.")
    for stamp in stamps:
        stamp.touch()


def wait_for(command):
    """Windows cannot hand this process over, so Ctrl+C reaches both. Leave it to the command."""
    # A handler that does nothing, since the command would inherit SIG_IGN.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def as_packed(arguments):
    """A zip from `ctlteach pack` brings its course, and names a workspace outside this folder."""
    named, course = HERE / "workspace.txt", HERE / "course"
    if named.is_file() and arguments[0] == "lab" and (arguments[1:] or ["-"])[0].startswith("-"):
        folder = Path(named.read_text(encoding="utf-8").strip()).expanduser()
        if arguments[1:2] != ["--files-only"] or all(a.startswith("-") for a in arguments[2:]):
            arguments = ["lab", str(folder), *arguments[1:]]
    return [f"--course={course}", *arguments] if (course / "course.toml").is_file() else arguments


def main(arguments):
    sys.stdout.reconfigure(errors="backslashreplace")
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"ctlteach needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    install(f"[{arguments[0]}]" if arguments[:1] in (["test"], ["site"]) else "")
    if testing:
        command = [PYTHON, "-m", "pytest", "-q", "-n", "auto", "--maxprocesses=4", *arguments[1:]]
    else:
        named = arguments and (not arguments[0].startswith("-") or arguments[0] in ("-h", "--help"))
        command = [
            PYTHON,
            "-m",
            "ctlteach",
            *as_packed(arguments if named else ["lab", *arguments]),
        ]
    # As activating the environment would, so that Jupyter finds this Python and no other.
    os.environ["PATH"] = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if testing:
        os.chdir(HERE)
    if os.name != "nt":
        os.execv(PYTHON, command)
    return wait_for(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Stopped. Run the same command again to go on.")
