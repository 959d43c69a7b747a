"""`ctlteach lab`: lay out the course and open it in JupyterLab."""

import os
from pathlib import Path

from ctlteach.cli.workspace import lay_out

DEFAULT_FOLDER = "ctlteach-course"
TOUR = "notebooks/00_tour.ipynb"
_EXTENSIONS = "--ServerApp.jpserver_extensions"


def prepare(folder: Path) -> None:
    outcome = lay_out(folder)
    print(
        f"Your course is in {folder}: {len(outcome.added)} files added, "
        f"{len(outcome.refreshed)} refreshed."
    )
    for name in outcome.set_aside:
        print(
            f"You have changed a file that has a new version. Yours is kept; the new one is {name}"
        )


def open_lab(folder: Path, options: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    prepare(folder)
    os.chdir(folder)
    given = {option.partition("=")[0] for option in options}
    ours = {"--ServerApp.root_dir": Path.cwd(), "--LabApp.default_url": f"/lab/tree/{TOUR}"}
    arguments = [f"{k}={v}" for k, v in ours.items() if k not in given]
    # Installing ctlteach enables the save hook as well, but a clone may be ahead of its install.
    if _EXTENSIONS not in given:
        arguments += [
            f"{_EXTENSIONS}={name}=True" for name in ("jupyterlab", "ctlteach.cli.saving")
        ]
    LabApp.launch_instance([*arguments, *options])
