"""The site's sources, links and folder, without Sphinx. tests/browser/built_site.py builds it."""

import json
import re
import runpy
import sys
from pathlib import Path

import nbformat
import pytest

import ctlteach as ctl
from ctlteach.cli.main import main
from ctlteach.cli.site import build, links, pages, reference
from ctlteach.grading.course import following, read_course
from tests.marking.classroom import notebook

FILES = {
    "notebooks/b.ipynb": b"{}",
    "notebooks/data.csv": b"1,2",
    "notebooks/private.csv": b"3,4",
    "exercises/b.ipynb": b"{}",
}


def connected(site, html):
    (site / "notebooks").mkdir()
    (site / "notebooks/a.html").write_text(html)
    (site / "notebooks/b.html").write_text('<h2 id="Here">')
    (site / "running.html").write_text('<h2 id="exercises">')
    faults = links.connect(site, FILES, {"notebooks/later.ipynb"})
    return faults, (site / "notebooks/a.html").read_text()


@pytest.mark.parametrize(
    ("address", "becomes"),
    [
        ("b.ipynb#Here", "b.html#Here"),
        ("../exercises/b.ipynb", "../running.html#exercises"),
        ("https://example.org/b.ipynb", "https://example.org/b.ipynb"),
        ("later.ipynb", None),
        ("../solutions/b.ipynb", None),
        ("../ctlteach/models/plants.py", None),
    ],
)
def test_a_link_leads_to_a_page_or_becomes_text(tmp_path, address, becomes):
    expected = f'<a href="{becomes}">it</a>' if becomes else "it"
    assert connected(tmp_path, f'<a href="{address}">it</a>') == ([], expected)


@pytest.mark.parametrize(
    "html",
    [
        '<a href="c.ipynb">it</a>',
        '<a href="../exercises/c.ipynb">it</a>',
        '<a href="b.ipynb#There">it</a>',
        '<a href="#Here">it</a>',
        '<img src="figures/none.svg">',
        '<img src="https://example.org/a.png">',
        '<script src="//example.org/a.js"></script>',
    ],
)
def test_a_broken_link_or_a_need_for_the_network_is_a_fault(tmp_path, html):
    (fault,), _ = connected(tmp_path, html)
    assert fault.startswith("notebooks/a.html: ")


def test_only_the_files_that_are_linked_are_published(tmp_path):
    assert connected(tmp_path, '<a href="data.csv">it</a>')[0] == []
    assert [path.name for path in tmp_path.rglob("*.csv")] == ["data.csv"]


def test_only_an_earlier_site_is_replaced(tmp_path, capsys):
    built, out = tmp_path / "built", tmp_path / "out"
    built.mkdir()
    (built / "old.html").write_text("mine")
    for used in (built, built / "old.html"):
        assert main(["site", "--out", str(used)]) == 1
        assert "not an earlier site" in capsys.readouterr().err
    build.publish(built, out)
    (out / "CNAME").write_text("added by hand")
    (built / "old.html").rename(built / "new.html")
    build.publish(built, out)
    assert {path.name for path in out.glob("[!.]*")} == {"new.html", "CNAME"}


def test_a_missing_extra_is_mended_without_asking_pypi_for_our_name(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(build, "find_spec", lambda name: None)
    assert main(["site", "--out", str(tmp_path)]) == 1
    mend = capsys.readouterr().err.partition("pip install")[2]
    assert '"myst-nb' in mend and "ctlteach" not in mend


def test_the_reference_has_every_public_name():
    text = b"\n".join(reference.sources().values()).decode()
    described = set(re.findall(r"(?m)^\.\. [\w:]+:: (\S+)", text))
    for module in (ctl, ctl.grading, ctl.lessons):
        assert {f"{module.__name__}.{name}" for name in module.__all__} <= described


def test_a_course_shows_what_is_released_and_no_answers(tmp_path):
    (tmp_path / "notebooks").mkdir()
    for name in ("mine", "exam"):
        nbformat.write(nbformat.v4.new_notebook(), tmp_path / f"notebooks/{name}.ipynb")
    (tmp_path / "course.toml").write_text(
        'format = 1\nkey = "hush"\n[lessons]\nmine = {}\n01_why_feedback = {}\n'
        "08_root_locus = { from = 2999-01-01 }"
    )

    def sources():
        with following(course := read_course(tmp_path)):
            return pages.sources(pages.gather(course))

    made = sources()
    assert {"notebooks/mine.ipynb", "notebooks/01_why_feedback.ipynb"} <= made.keys()
    assert not [name for name in made if re.search(r"(exam|/0[2-9]_\w+)\.ipynb|^exerc", name)]
    assert not [name for name, data in made.items() if b'"hush"' in data]
    assert b"From 2999-01-01: 8" in made["index.md"]
    (tmp_path / "notebooks/mine.ipynb").write_text(json.dumps(notebook("me")))
    with pytest.raises(ValueError, match="checked answers"):
        sources()


@pytest.mark.parametrize(("command", "extra"), [("site", "[site]"), ("pack", "")])
def test_run_py_installs_the_extra_for_this_command(command, extra):
    start = runpy.run_path(str(Path(__file__).parents[2] / "run.py"))["main"]
    # Installing is the first thing that it does.
    start.__globals__["install"] = sys.exit
    with pytest.raises(SystemExit) as stopped:
        start([command])
    assert stopped.value.code == extra


def test_a_docstring_is_shown_as_written():
    written = reference.as_written("|L| = a*b*c; press *Code* for `x`s")
    assert written == r"\|L\| = a\*b\*c; press *Code* for `x`\ s"
