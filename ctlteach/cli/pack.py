"""`ctlteach pack`: the zip that students get."""

import io
import zipfile
from pathlib import Path

from ctlteach._files import write_whole
from ctlteach.cli.course import built_in, check_no_answers, own, slug
from ctlteach.cli.workspace import course_root
from ctlteach.grading.course import Course

_README = """\
# {title}

You need Python 3.11 or later. In this folder, run:

    python3 run.py        (on Windows: py run.py)

The first start needs a network and takes a few minutes. JupyterLab then opens on the tour.
Stop it with Ctrl+C. A lesson that has a date appears when you start on or after that day.

Your work is kept in the folder `{work}` in your home folder, and not here. If you are
given a newer zip, unzip it anywhere and start it in the same way. Files in which you have typed
and answered nothing are refreshed. Any other stays as it is, and its new version is put under
`updates/`.
"""


def _package() -> dict[str, Path]:
    package = Path(__file__).resolve().parents[1]
    found = {path.relative_to(package): path for path in sorted(package.rglob("*"))}
    return {
        f"ctlteach/{name.as_posix()}": path
        for name, path in found.items()
        # An installed package holds the whole course, of which only a part may be wanted.
        if path.is_file() and name.parts[0] != "course"
        if not any(part.startswith(".") or part == "__pycache__" for part in name.parts)
    }


def pack(course: Course | None, out: Path | None) -> None:
    title = course.title if course else "Feedback control"
    top, root = slug(title), course_root()
    out = out or Path(f"{top}.zip")
    if out.suffix.lower() != ".zip" or out.is_dir():
        raise ValueError(f"--out must name a zip file, such as {top}.zip.")
    files = _package() | built_in(course) | {n: root / n for n in ("run.py", "pyproject.toml")}
    if course:
        check_no_answers(course)
        files |= {f"course/{name}": path for name, path in own(course).items()}
    # Outside the unzipped folder, so that replacing that by a newer one destroys no work.
    work, stream = f"{top}-work", io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, path in files.items():
            archive.write(path, f"{top}/{name}")
        archive.writestr(f"{top}/README.md", _README.format(title=title, work=work))
        # Installing needs these folders, even where they are empty.
        for folder in ("exercises", "docs"):
            archive.writestr(f"{top}/{folder}/.keep", "")
        archive.writestr(f"{top}/workspace.txt", f"~/{work}\n")
    write_whole(out, stream.getvalue())
    print(
        f"Give students {out} ({out.stat().st_size / 1e6:.1f} MB). They unzip it and run: "
        "python3 run.py\nIt has no solutions. It does hold the lessons of later dates, and the "
        "code that checks answers, from which a determined student can get them."
    )
