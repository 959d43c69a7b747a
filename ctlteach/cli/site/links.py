"""The finished pages' links: point each at its place in the site, and find the broken ones."""

import posixpath
import re
from collections.abc import Collection, Mapping
from html import escape, unescape
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import quote, unquote

# The page that says how to get what works only in JupyterLab.
RUNNING = "running"
_LINK = re.compile(r'<a\b([^>]*?)\bhref="([^"]*)"([^>]*)>(.*?)</a>', re.DOTALL)
_ELSEWHERE = re.compile(r"[a-zA-Z][\w+.-]*:|//")
_PARTS = ("notebooks/", "exercises/", "docs/")


class _Page(HTMLParser):
    """A page's anchors, what it links to, and what it loads."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.anchors = {"", "top"}
        self.links: list[str] = []
        self.loads: list[str] = []
        self.feed(text)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for key, value in attrs:
            if value and (key == "id" or (tag, key) == ("a", "name")):
                self.anchors.add(value)
            elif value and key in ("href", "src"):
                (self.links if tag == "a" else self.loads).append(value)


def _target(page: str, address: str) -> tuple[str, str]:
    """The file that an address on this page names, from the top of the site, and its anchor."""
    path, _, anchor = address.partition("#")
    path = unquote(path.partition("?")[0])
    name = posixpath.normpath(posixpath.join(posixpath.dirname(page), path)) if path else page
    return name, unquote(anchor)


def _redirected(page: str, text: str, files: Collection[str], withheld: Collection[str]) -> str:
    def redirect(link: re.Match[str]) -> str:
        address = unescape(link[2])
        name, anchor = _target(page, address)
        stem, ending = posixpath.splitext(name)
        if _ELSEWHERE.match(address) or ending == ".html":
            return link[0]
        if name in withheld or not name.startswith((*_PARTS, "_")):
            return link[4]
        if name not in files or ending not in (".ipynb", ".md"):
            return link[0]
        if name.startswith("exercises/"):
            stem, anchor = RUNNING, "exercises"
        elif ending == ".md" and not name.startswith("docs/"):
            return link[0]
        path = posixpath.relpath(f"/{stem}.html", f"/{posixpath.dirname(page)}")
        address = escape(quote(path) + (anchor and f"#{quote(anchor)}"))
        return f'<a{link[1]}href="{address}"{link[3]}>{link[4]}</a>'

    return _LINK.sub(redirect, text)


def connect(site: Path, files: Mapping[str, bytes], withheld: Collection[str]) -> list[str]:
    """Return the faults that are left, after pointing links at pages and adding linked files.

    `files` is what may be published, by its path in the course. A link to a file that is
    `withheld`, or to the project's source, becomes plain text.
    """
    pages = {}
    for path in sorted(site.rglob("*.html")):
        name = path.relative_to(site).as_posix()
        text = _redirected(name, path.read_text(encoding="utf-8"), files, withheld)
        path.write_text(text, encoding="utf-8")
        pages[name] = _Page(text)
    present = {path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()}
    faults = []
    for name, page in pages.items():
        for address in dict.fromkeys(page.links + page.loads):
            target, anchor = _target(name, address)
            if _ELSEWHERE.match(address):
                if address in page.loads and not address.startswith("data:"):
                    faults.append(f"{name}: {address} needs a network; keep a copy in notebooks/")
            elif target in pages and anchor not in pages[target].anchors:
                faults.append(f"{name}: {address} names no heading of that page")
            elif target in files and not target.endswith(".ipynb"):
                (site / target).parent.mkdir(parents=True, exist_ok=True)
                (site / target).write_bytes(files[target])
            elif target not in present:
                faults.append(f"{name}: {address} is not a file of the course")
    return faults
