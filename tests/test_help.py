"""Help where people look for it: docstrings whose examples run, and names that editors can see."""

import ast
import doctest
import inspect
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import jedi
import numpy as np
import pytest

import ctlteach as ctl

ROOT = Path(__file__).parents[1]
PUBLIC = {
    f"{module.__name__}.{name}": thing
    for module in (ctl, ctl.grading)
    for name in module.__all__
    if callable(thing := getattr(module, name))
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_explains_itself_with_an_example_that_runs(name, tmp_path, monkeypatch):
    thing, text = PUBLIC[name], inspect.getdoc(PUBLIC[name]) or ""
    assert ">>>" in text
    if inspect.isfunction(thing):
        described = re.search(r"(?s)Parameters\n-+\n(.*?)\n\w+\n---", text)
        for parameter in inspect.signature(thing).parameters:
            assert described and re.search(rf"\b{parameter}\b", described[1]), parameter
        assert "Returns\n---" in text
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"ctl": ctl, "np": np}, name, None, 0)
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    assert not doctest.DocTestRunner(optionflags=flags).run(example).failed


def test_an_editor_completes_names_and_shows_signatures():
    def script(code):
        return jedi.Script(f"import ctlteach as ctl\n{code}", project=jedi.Project(ROOT))

    assert {*ctl.__all__, "lessons", "__version__"} <= {c.name for c in script("ctl.").complete()}
    (signature,) = script("ctl.step_report(").get_signatures()
    assert "band" in [parameter.name for parameter in signature.params]
    assert [c.name for c in script("ctl.lessons.cruise").complete()] == ["cruise_explorer"]


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, ctlteach; print(ctlteach.__version__, 'numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0.2.0 False\n"


def test_whatever_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [
        x for name, xs in project["optional-dependencies"].items() if name != "test" for x in xs
    ]
    declared = {
        re.match(r"[\w-]+", x)[0].replace("_", "-") for x in project["dependencies"] + extras
    }
    imported = set()
    for path in (ROOT / "ctlteach").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [node.module] if hasattr(node, "module") else [a.name for a in node.names]
                imported |= {module.partition(".")[0] for module in modules}
    homes = packages_distributions()
    for module in imported - set(sys.stdlib_module_names) - {"ctlteach"}:
        assert {
            home.lower().replace("_", "-") for home in homes.get(module, [module])
        } & declared, module
