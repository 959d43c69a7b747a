"""What the site holds, and the sources that Sphinx makes its pages from."""

import base64
import posixpath
import re
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Any

import nbformat

from ctlteach.cli.course import built_in, for_students, own
from ctlteach.cli.site.links import RUNNING
from ctlteach.cli.workspace import course_files, course_root
from ctlteach.explorers.likeness import INVITATION
from ctlteach.grading import records
from ctlteach.grading.course import Course

_TOUR = "notebooks/00_tour.ipynb"
_GUIDES = ("students", "instructors", "extending", "hosting", "measured-data", "formats")
_CONVENTIONS = "docs/reference.md"
_LESSONS, _LABS, _CASES, _AIDS = "Lessons", "Labs", "Case studies", "Keep at hand"
# Anything else, such as a widget, needs a kernel or a script from the network.
_STILL = ("image/", "text/")


@dataclass(frozen=True)
class Material:
    """`files` may be published, and `withheld` names the course's other notebooks and guides."""

    course: Course | None
    files: dict[str, bytes]
    withheld: set[str]

    @property
    def title(self) -> str:
        return self.course.title if self.course else "Feedback control"


@dataclass(frozen=True)
class _Page:
    name: str
    title: str
    picture: str | None


def gather(course: Course | None) -> Material:
    """What a student would have today, and the guides."""
    root, ours = course_root(), built_in(None)
    files = for_students(course) if course else {n: p.read_bytes() for n, p in ours.items()}
    files = {n: data for n, data in files.items() if n.startswith(("notebooks/", "exercises/"))}
    files |= {f"docs/{p.name}": p.read_bytes() for p in sorted(root.glob("docs/[!.]*.*"))}
    # The students' zip has no guides.
    known = {*ours, _CONVENTIONS, *(f"docs/{name}.md" for name in _GUIDES)}
    if course:
        known |= {*course_files(course.folder), *(f"exercises/{n}.ipynb" for n in course.lessons)}
    return Material(course, files, known - files.keys())


def as_text(words: str) -> str:
    """Markdown that shows exactly these words."""
    return re.sub(r"[!-/:-@\[-`{-~]", lambda mark: f"&#{ord(mark[0])};", " ".join(words.split()))


def sources(material: Material) -> dict[str, bytes]:
    made = {n: d for n, d in material.files.items() if not n.endswith((".ipynb", ".md", ".rst"))}
    guides = [n for n in material.files if n.startswith("docs/") and n.endswith(".md")]
    made |= {name: material.files[name] for name in guides}
    groups: dict[str, list[_Page]] = {_LESSONS: [], _LABS: [], _CASES: [], _AIDS: []}
    for name in _in_order(material):
        notebook = _read(name, material.files[name])
        title = _title(name, notebook)
        pictures, cover = _make_still(name, notebook)
        made |= pictures | {name: nbformat.writes(notebook).encode()}
        if name != _TOUR:
            groups[_group(name, material)].append(_Page(name, title, cover))
    rank = {f"docs/{name}.md": k for k, name in enumerate(_GUIDES)}
    contents = {
        "Start": [_TOUR, f"{RUNNING}.md"],
        **{group: [page.name for page in pages] for group, pages in groups.items()},
        "Guides": sorted({*guides} - {_CONVENTIONS}, key=lambda n: (rank.get(n, len(rank)), n)),
        "Reference": [*{*guides} & {_CONVENTIONS}, "names/index.rst"],
    }
    words = {
        "title": as_text(material.title),
        "recording": "![A pole is dragged, and every plot follows](docs/drag.gif)"
        * ("docs/drag.gif" in made),
        "gallery": "\n".join(
            _gallery(g, groups[g]) for g in (_LESSONS, _LABS, _CASES) if groups[g]
        ),
        "later": _later(material.course),
        "contents": "\n".join(_toctree(*group) for group in contents.items() if group[1]),
        "source": "the zip from your instructor" if material.course else "a clone of ctlteach",
    }
    for name in ("index.md", f"{RUNNING}.md"):
        template = Template(Path(__file__).with_name(name).read_text(encoding="utf-8"))
        made[name] = template.substitute(words).encode()
    return made


def _in_order(material: Material) -> list[str]:
    """As the course lists them, or else as the tour does."""
    tour = re.findall(r"([\w-]+)\.ipynb", material.files[_TOUR].decode())
    order = list(dict.fromkeys([*(material.course.lessons if material.course else ()), *tour]))
    rank = {stem: k for k, stem in enumerate(order)}
    names = [n for n in material.files if n.startswith("notebooks/") and n.endswith(".ipynb")]
    return sorted(names, key=lambda name: (rank.get(Path(name).stem, len(rank)), name))


def _group(name: str, material: Material) -> str:
    if folder := {"labs": _LABS, "cases": _CASES}.get(Path(name).parent.name):
        return folder
    stem, course = Path(name).stem, material.course
    return _LESSONS if stem[0].isdigit() or course and stem in course.lessons else _AIDS


def _read(name: str, data: bytes) -> Any:
    try:
        notebook = nbformat.reads(data.decode("utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{name} is not a notebook. Open it in JupyterLab and save it.") from None
    if any(record.answers for record in records.sound_records(notebook)):
        raise ValueError(f"{name} holds checked answers. Clear the outputs of its exercises.")
    notebook.metadata = {"language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    return notebook


def _title(name: str, notebook: Any) -> str:
    """As Markdown. A notebook that does not begin with a heading is given one."""
    first = notebook.cells[0] if notebook.cells else None
    heading = first and first.cell_type == "markdown" and re.match(r"\s*# +(.+)", first.source)
    if heading:
        return str(heading[1])
    title = as_text(Path(name).stem.replace("_", " ").capitalize())
    notebook.cells.insert(0, nbformat.v4.new_markdown_cell(f"# {title}"))
    if notebook.nbformat_minor < 5:
        del notebook.cells[0]["id"]
    return title


def _make_still(name: str, notebook: Any) -> tuple[dict[str, bytes], str | None]:
    """Rewrite outputs for a page with no kernel. Return the pictures, and the one for a cover."""
    pictures: dict[str, bytes] = {}
    explorers = []
    lab = f"[JupyterLab]({'../' * name.count('/')}{RUNNING}.html)"

    def stored(kind: str, data: str) -> str:
        ending = kind.removeprefix("image/").removesuffix("+xml")
        path = f"pictures/{re.sub(r'[^A-Za-z0-9]+', '_', name[10:-6])}_{len(pictures)}.{ending}"
        pictures[path] = data.encode() if data.lstrip()[:1] == "<" else base64.b64decode(data)
        return path

    for cell in notebook.cells:
        for label, bundle in cell.pop("attachments", {}).items():
            path = stored(*next(iter(bundle.items())))
            cell.source = cell.source.replace(f"attachment:{label}", f"/{path}")
        for output in (output for output in cell.get("outputs", ()) if "data" in output):
            data = {kind: x for kind, x in output.data.items() if kind.startswith(_STILL)}
            text = data.get("text/plain", "")
            if (
                "application/vnd.jupyter.widget-view+json" in output.data
                and "image/png" not in data
            ):
                data = {"text/markdown": f"*This is live in {lab}.*"}
            elif "image/png" in data:
                path = stored("image/png", data["image/png"])
                shown = f"![{as_text(text.replace(INVITATION, ''))}](/{path})"
                if INVITATION in text:
                    explorers.append(path)
                    what = as_text(text.partition(INVITATION)[0])
                    shown += f"\n\n*{what}: a still picture. In {lab} it is live.*"
                data = {"text/markdown": shown}
            elif typeset := data.get("text/markdown") or data.get("text/latex"):
                data = {
                    "text/markdown": typeset.replace("*Run this cell", f"*In {lab}, run this cell")
                }
            output.data = data or {"text/plain": ""}
    return pictures, next(iter([*explorers, *pictures]), None)


def _gallery(group: str, pages: list[_Page]) -> str:
    cards = (
        f"- [{f'![](/{page.picture})' if page.picture else ''}{page.title}](<{page.name}>)"
        for page in pages
    )
    return "\n".join([f"## {group}", "", '<div class="gallery">', "", *cards, "", "</div>", ""])


def _later(course: Course | None) -> str:
    if not course:
        return ""
    paths = {
        p.stem: p
        for n, p in (built_in(course) | own(course)).items()
        if n.startswith("notebooks/") and p.suffix == ".ipynb"
    }
    lines = [
        f"- From {lesson.start}: {_title(name, _read(name, paths[name].read_bytes()))}"
        for name, lesson in course.lessons.items()
        if not lesson.is_released and name in paths
    ]
    return "\n".join(["## Still to come", "", *lines]) if lines else ""


def _toctree(caption: str, names: list[str]) -> str:
    entries = "\n".join(posixpath.splitext(name)[0] for name in names)
    return f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"
