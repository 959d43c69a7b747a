"""What differs on Windows, simulated."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ctlteach.cli.workspace import course_files

ROOT = Path(__file__).parents[2]
SERVER = """import signal, sys, time
def shut_down(*_):
    time.sleep(0.6)
    print("shut down in order")
    sys.exit(0)
signal.signal(signal.SIGINT, shut_down)
print("serving", flush=True)
time.sleep(60)
"""


@pytest.mark.skipif(os.name == "nt", reason="It sends the signal as a POSIX terminal does.")
def test_ctrl_c_lets_the_server_finish_shutting_down():
    script = f"import run, sys; sys.exit(run.wait_for([sys.executable, '-c', {SERVER!r}]))"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, process_group=0, **pipes)
    assert process.stdout.readline() == "serving\n"
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate() == ("shut down in order\n", "") and process.returncode == 0


@pytest.mark.parametrize("code_page", ["cp1252", "cp437"])
def test_names_outside_the_code_page_do_not_stop_a_command(tmp_path, code_page):
    def run(*arguments):
        env = os.environ | {"PYTHONIOENCODING": code_page}
        command = [sys.executable, "-m", "ctlteach", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True)

    done = run("lab", "控制", "--files-only")
    assert done.returncode == 0 and b"files added" in done.stdout
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.ipynb").write_text("{}")
    done = run("grade", "in", "--out", "成绩")
    assert done.returncode == 0 and b"grades.csv" in done.stdout


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
def test_a_clone_that_wants_crlf_gets_the_same_course(tmp_path):
    names = {Path(name).suffix: name for name in course_files(ROOT)}.values()
    for name in (*names, ".gitattributes"):
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "source" / name)
    for command in ("init", "add .", "-c core.autocrlf=true checkout-index -a --prefix=../clone/"):
        subprocess.run(
            ["git", *command.split()], cwd=tmp_path / "source", capture_output=True, check=True
        )
    assert len(names) >= 3
    for name in names:
        assert (tmp_path / "clone" / name).read_bytes() == (ROOT / name).read_bytes(), name
