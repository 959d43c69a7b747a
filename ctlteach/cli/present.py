"""`ctlteach present`: a lesson as slides with live explorers, served by Voilà."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import nbformat

from ctlteach.cli.lessons import read_lesson
from ctlteach.cli.slides import deck_from

_TEMPLATE = Path(__file__).parent / "deck"
_EXTENSIONS = (
    "@jupyter-widgets/jupyterlab-manager",
    "@voila-dashboards/widgets-manager8",
    "anywidget",
)
_DATA_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".py")


def present(lesson: Path, options: list[str], main_line: bool = False) -> None:
    from voila.app import Voila

    class Presenter(Voila):
        template_paths: Any

        def setup_template_dirs(self) -> None:
            super().setup_template_dirs()
            self.template_paths = [str(_TEMPLATE), *self.template_paths]

    deck: Any = deck_from(read_lesson(lesson), main_line)
    if not deck.metadata.slides:
        raise ValueError(f"{lesson} has no title, key idea or stored picture to make a slide of.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for path in lesson.parent.iterdir():
            if path.suffix in _DATA_FILES:
                shutil.copy(path, folder)
        nbformat.write(deck, Path(folder, lesson.name))
        os.environ.pop("CTLTEACH_STILL", None)
        # Other JupyterLab extensions expect a whole JupyterLab, and fail in a page of slides.
        extensions = [f"--VoilaConfiguration.extension_allowlist={name}" for name in _EXTENSIONS]
        ours = ["--token", "--Voila.ip=127.0.0.1", *extensions]
        given = {option.partition("=")[0] for option in options}
        ours = [option for option in ours if option.partition("=")[0] not in given]
        Presenter.launch_instance([str(Path(folder, lesson.name)), *ours, *options])
