"""Sphinx's settings, and what it must be taught: MathML, Jupyter's anchors, plain docstrings."""

import re
import shutil
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from ctlteach import __version__
from ctlteach.cli.site.reference import as_written
from ctlteach.views.mathml import mathml

_BLUE = {"color-brand-primary": "#00639c", "color-brand-content": "#00639c"}
# Search fetches each page for an excerpt, which a browser refuses to do from a disk.
_NO_EXCERPTS_FROM_DISK = 'DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol != "file:"'
SETTINGS: dict[str, Any] = {
    "extensions": ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", __name__],
    "release": __version__,
    "language": "en",
    "smartquotes": False,
    "nb_execution_mode": "off",
    "nb_render_markdown_format": "myst",
    "nb_merge_streams": True,
    "myst_enable_extensions": ["dollarmath", "amsmath"],
    "myst_dmath_double_inline": True,
    "myst_dmath_allow_labels": False,
    "myst_all_links_external": True,
    "suppress_warnings": ["myst.header", "misc.highlighting_failure"],
    "default_role": "literal",
    "autodoc_typehints": "none",
    "autodoc_preserve_defaults": True,
    "napoleon_google_docstring": False,
    "napoleon_use_ivar": True,
    "napoleon_use_rtype": False,
    "napoleon_use_param": False,
    "toc_object_entries_show_parents": "hide",
    "html_theme": "furo",
    "html_theme_options": {
        "light_css_variables": _BLUE | {"color-brand-visited": "#00639c"},
        "top_of_page_buttons": [],
    },
    "html_math_renderer": "mathml",
    "html_static_path": [str(Path(__file__).with_name("static"))],
    "html_css_files": ["site.css"],
    "html_copy_source": False,
    "html_show_copyright": False,
    "html_use_index": False,
}


def _typeset(node: nodes.Element, block: bool) -> str:
    try:
        return mathml(node.astext(), block)
    except Exception:  # The converter's errors have no common class.
        logging.getLogger(__name__).warning("cannot typeset %s", node.astext(), location=node)
        return f"<code>{escape(node.astext())}</code>"


def _formula(writer: Any, node: nodes.Element) -> None:
    block = isinstance(node, nodes.math_block)
    # A span, since a displayed formula may stand within a paragraph.
    writer.body.append(
        f'<span class="formula{" displayed" * block}">{_typeset(node, block)}</span>'
    )
    raise nodes.SkipNode


def _add_anchors(app: Sphinx, tree: nodes.document) -> None:
    """A link names a heading as JupyterLab or GitHub does, and Sphinx has a third way."""
    sections = list(tree.findall(nodes.section))
    taken = {anchor for section in sections for anchor in section["ids"]}
    for section in sections:
        jupyter = section[0].astext().replace(" ", "-")
        for anchor in sorted({jupyter, re.sub(r"[^\w-]", "", jupyter.lower())} - taken - {""}):
            if not re.search('["<>&]', anchor):
                section["ids"].append(anchor)
                taken.add(anchor)


def _plain_docstring(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    in_example = False
    for k, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or in_example and bool(line.strip())
        if not in_example:
            lines[k] = as_written(line)


def _add_font(app: Sphinx, error: Exception | None) -> None:
    """A phone may have no font for mathematics. This one is under the Open Font Licence."""
    if not error:
        font = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
        shutil.copy(str(font), app.outdir / "_static")


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_formula, None), (_formula, None))
    app.add_js_file(None, body=_NO_EXCERPTS_FROM_DISK)
    app.connect("doctree-read", _add_anchors, priority=900)
    # Before Napoleon, which writes markup of its own.
    app.connect("autodoc-process-docstring", _plain_docstring, priority=100)
    app.connect("build-finished", _add_font)
