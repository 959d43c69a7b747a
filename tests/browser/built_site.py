"""Build the website and read it in Chromium. This needs the `site` extra and a few minutes, so
pytest runs it only when it is named, as .ci/run does."""

import base64
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

import ctlteach as ctl
from tests.browser.jupyterlab import browser

ROOT = Path(__file__).parents[2]
TITLE = """R&D <img src=x onerror="alert(1)"> *201* $5 $6 {{ x }} [a](b) `c` &amp;"""
# With every answer unfolded: the formulas, markup that was left raw, and sideways scroll.
SURVEY = r"""async () => {
    for (const fold of document.querySelectorAll("details")) fold.open = true;
    const article = document.querySelector("article") ?? document.body, raw = [];
    const texts = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
        const { data, parentElement } = texts.currentNode;
        const markup = parentElement.closest("math") ? /[\\$&]|\dpt/ : /[\\$`]|\]\(|\|--/;
        if (!parentElement.closest("pre, code, script") && markup.test(data)) raw.push(data);
    }
    const parts = { mfrac: 2, msub: 2, msup: 2, mover: 2, munder: 2, mroot: 2, msubsup: 3 };
    for (const node of article.querySelectorAll(Object.keys(parts).join()))
        if (node.children.length !== parts[node.tagName]) raw.push(node.outerHTML);
    const { scrollWidth, clientWidth } = document.documentElement;
    await document.fonts.ready;
    return {
        formulas: article.querySelectorAll("math").length,
        raw,
        sideways: scrollWidth - clientWidth,
        unloaded: [...document.images].filter((i) => !i.naturalWidth).map((i) => i.src),
    };
}"""


def build(folder):
    command = [sys.executable, "-m", "ctlteach", "site"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    done = build(folder)
    assert (done.returncode, done.stderr) == (0, "")
    return folder / "site"


@pytest.fixture
def phone():
    with browser() as chromium:
        page, faults = chromium.new_page(viewport={"width": 390, "height": 844}), []
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        yield page
    assert not faults


def formulas_in(path):
    texts = []
    for cell in json.loads(path.read_bytes())["cells"]:
        texts += [cell["source"]] * (cell["cell_type"] == "markdown")
        for data in (output.get("data", {}) for output in cell.get("outputs", ())):
            texts.append(data.get("text/markdown") or data.get("text/latex") or "")
    return sum(len(re.findall(r"\$\$[^$]+\$\$|\$[^$]+\$", "".join(text))) for text in texts)


def test_every_page_reads_on_a_phone_with_every_formula_set(site, phone):
    notebooks = {
        p.relative_to(ROOT).with_suffix(".html"): p
        for p in ROOT.glob("notebooks/**/*.ipynb")
        if ".ipynb_checkpoints" not in p.parts
    }
    wanted, seen = {}, {}
    for name in {*notebooks, *(path.relative_to(site) for path in site.rglob("*.html"))}:
        count = formulas_in(notebooks[name]) if name in notebooks else 0
        wanted[name] = {"formulas": count, "raw": [], "sideways": 0, "unloaded": []}
        phone.goto((site / name).as_uri())
        seen[name] = phone.evaluate(SURVEY)
    assert {name: (seen[name], wanted[name]) for name in seen if seen[name] != wanted[name]} == {}
    print(f"{sum(page['formulas'] for page in seen.values())} formulas on {len(seen)} pages")


def test_search_finds_the_lesson(site, phone):
    phone.goto(f"{(site / 'search.html').as_uri()}?q=phase+margin")
    phone.locator("ul.search a[href*='11_nyquist_and_margins']").first.click()
    assert "Nyquist" in phone.locator("h1").first.inner_text()


def test_every_public_name_is_described_and_no_notebook_is_published(site):
    text = "".join(path.read_text(encoding="utf-8") for path in site.glob("names/*.html"))
    described = set(re.findall(r'<dt class="sig[^>]* id="([\w.]+)"', text))
    for module in (ctl, ctl.grading, ctl.lessons):
        assert {f"{module.__name__}.{name}" for name in module.__all__} <= described
    assert not [*site.rglob("*.ipynb"), *site.glob("solutions"), *site.glob("exercises")]


def test_an_own_course_is_built_and_a_broken_link_fails_it(tmp_path, phone):
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "course.toml").write_text(
        f"format = 1\ntitle = {json.dumps(TITLE)}\n[lessons]\ntanks = {{}}\n"
        "08_root_locus = { from = 2999-01-01 }"
    )
    Image.new("RGB", (9, 9)).save(stream := io.BytesIO(), "PNG")
    pasted = {"a.png": {"image/png": base64.b64encode(stream.getvalue()).decode()}}
    widget = {"application/vnd.jupyter.widget-view+json": {"model_id": "a"}, "text/plain": "Box()"}
    cells = [
        new_markdown_cell("## Two tanks\n\n[Next](08_root_locus.ipynb), [here](#Two-tanks), $x^2$"),
        new_markdown_cell("![pasted](attachment:a.png)", attachments=pasted),
        new_code_cell("open('ran', 'w')", outputs=[new_output("display_data", widget)]),
    ]
    nbformat.write(new_notebook(cells=cells), tmp_path / "notebooks/tanks.ipynb")
    done = build(tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    front, lesson = tmp_path / "site/index.html", tmp_path / "site/notebooks/tanks.html"
    phone.goto(front.as_uri())
    assert phone.title() == TITLE
    assert phone.locator("h1").text_content().removesuffix("¶") == TITLE
    assert phone.locator(".sidebar-brand-text").text_content() == TITLE
    phone.goto(f"{(tmp_path / 'site/search.html').as_uri()}?q=onerror")
    assert phone.locator("ul.search a").first.text_content() == TITLE
    phone.goto(lesson.as_uri())
    assert phone.evaluate(SURVEY) == {"formulas": 1, "raw": [], "sideways": 0, "unloaded": []}
    assert phone.locator("article a[href]:not(.headerlink)").all_inner_texts() == [
        "here",
        "JupyterLab",
    ]
    assert not [*tmp_path.rglob("ran"), *tmp_path.rglob("08_*")]

    before = lesson.read_bytes()
    cells.append(new_markdown_cell("[a](gone.ipynb) [b](glossary.ipynb#Gone) ![c](gone.png)"))
    nbformat.write(new_notebook(cells=cells), tmp_path / "notebooks/tanks.ipynb")
    done = build(tmp_path)
    assert done.returncode == 1 and lesson.read_bytes() == before
    for broken in ("gone.ipynb", "glossary.html#Gone", "gone.png"):
        assert re.search(f"tanks.html: .*{broken}", done.stderr)
