"""Build the site in a scratch folder, check it, and only then put it in its place."""

import io
import shutil
import sys
import tempfile
import tomllib
from html import escape
from importlib.util import find_spec
from pathlib import Path

from ctlteach.cli.site import links, pages, reference
from ctlteach.cli.workspace import course_root
from ctlteach.grading.course import Course

# It lists what was built, so that the next build removes that and nothing else.
MARK = ".ctlteach-site"
_NEEDED = ("sphinx", "myst_nb", "furo", "ziamath")
_MOST_SHOWN = 20


def build(course: Course | None, out: Path) -> None:
    earlier_files(out)
    _require_extra()
    material = pages.gather(course)
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch).resolve() / "source", Path(scratch).resolve() / "html"
        for name, data in (pages.sources(material) | reference.sources()).items():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_bytes(data)
        print("Building the site. This takes a minute or so.", flush=True)
        remarks = _run_sphinx(source, built, material.title)
        if faults := links.connect(built, material.files, material.withheld):
            more = [f"and {len(faults) - _MOST_SHOWN} more"] * (len(faults) > _MOST_SHOWN)
            listed = "\n  ".join(faults[:_MOST_SHOWN] + more)
            raise ValueError(
                f"nothing was written. Mend or remove these, and build again:\n  {listed}"
            )
        print(remarks, end="", file=sys.stderr)
        publish(built, out)
    print(f"Open {out / 'index.html'}, or copy {out} to any web server.")


def _require_extra() -> None:
    if not all(map(find_spec, _NEEDED)):
        project = tomllib.loads((course_root() / "pyproject.toml").read_text(encoding="utf-8"))
        wanted = " ".join(f'"{x}"' for x in project["project"]["optional-dependencies"]["site"])
        raise ValueError(
            f"this needs Sphinx and its helpers. With {sys.prefix} as your environment, run:\n"
            f"  python -m pip install {wanted}"
        )


def _run_sphinx(source: Path, built: Path, title: str) -> str:
    """Return Sphinx's warnings. Links are left to `links`, which judges the finished pages."""
    from sphinx.application import Sphinx
    from sphinx.errors import SphinxError
    from sphinx.util.docutils import docutils_namespace, patch_docutils

    from ctlteach.cli.site.extension import SETTINGS

    # The theme takes html_title for HTML.
    settings = SETTINGS | {"project": escape(title), "html_title": escape(title)}
    warnings = io.StringIO()
    try:
        with patch_docutils(), docutils_namespace():
            trees = source.with_name("trees")
            Sphinx(source, None, built, trees, "html", settings, None, warnings).build()
    except SphinxError as error:
        raise ValueError(f"Sphinx could not build the site: {error}") from None
    return warnings.getvalue().replace(str(source), "")


def earlier_files(out: Path) -> list[Path]:
    """What an earlier build put in this folder. Any other folder that is in use is refused."""
    if (out / MARK).is_file():
        listed = (out / name for name in (out / MARK).read_text(encoding="utf-8").splitlines())
        return [
            path for path in listed if path.is_file() and out.resolve() in path.resolve().parents
        ]
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise ValueError(f"{out} is in use, and is not an earlier site. Give --out a new folder.")
    return []


def publish(built: Path, out: Path) -> None:
    """Replace the earlier site. What was added beside it, such as .git, stays."""
    # Without this file, GitHub Pages hides the folders whose names begin with an underscore.
    (built / ".nojekyll").touch()
    names = sorted(
        path.relative_to(built).as_posix() for path in built.rglob("*") if path.is_file()
    )
    for path in earlier_files(out):
        path.unlink()
    out.mkdir(parents=True, exist_ok=True)
    (out / MARK).write_text("\n".join(names), encoding="utf-8")
    for name in names:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(built / name, out / name)
