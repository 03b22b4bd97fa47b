"""What keeps the package readable: its order of parts, its private names, and its help."""

import ast
import inspect
import re
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import fuzzyinv
from fuzzyinv import notebook, plots

ROOT = Path(__file__).parent.parent
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in sorted((ROOT / "fuzzyinv").rglob("*.py"))
}
CRISP = ("models", "inventory", "rates", "algebra")
OF_NAMED_TUPLES = {"_replace", "_asdict", "_fields", "_make"}


def imports(tree):
    """The package's modules that this one imports, also inside a function or under TYPE_CHECKING."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            names |= {name if name in MODULES else node.module for name in inner}
    return names & MODULES.keys()


def is_private(name):
    return name.startswith("_") and not name.endswith("_") and name not in OF_NAMED_TUPLES


def private_reads(tree):
    """The underscored names that a module imports, or reads from another object, and does not define."""
    defined, read = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
        elif isinstance(node, ast.keyword):
            defined.add(node.arg)
        elif isinstance(node, ast.ImportFrom):
            read |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Attribute):
            if ast.unparse(node.value) not in ("self", "cls", "super()"):
                read.add(node.attr)
            elif isinstance(node.ctx, ast.Store):
                defined.add(node.attr)
        elif isinstance(node, ast.Subscript) and ast.unparse(node.value).startswith("vars("):
            read.add(str(getattr(node.slice, "value", "")))
    return set(filter(is_private, read - defined))


def test_each_part_imports_only_from_those_above_it():
    page = (ROOT / "docs" / "package.md").read_text(encoding="utf-8")
    first_cells = re.findall(r"(?m)^\| (`[^|]*)\|", page[page.index("| Part |") :])
    order = re.findall(r"`(\w+)(?:/|\.py)`", " ".join(first_cells))
    for name, tree in MODULES.items():
        if name not in ("fuzzyinv", "fuzzyinv.__main__"):
            part = name.split(".")[1]
            allowed = set(order[: order.index(part) + 1]) - ({"fuzzy"} if part in CRISP else set())
            assert {used.split(".")[1] for used in imports(tree) - {"fuzzyinv"}} <= allowed, name


def test_there_is_no_circle_of_imports():
    TopologicalSorter({name: imports(tree) for name, tree in MODULES.items()}).prepare()


def test_no_module_reads_anothers_private_members():
    planted = "from a import _b\nmodel._c, vars(model)['_d'], self._e, other._f\ndef _f(): ..."
    assert private_reads(ast.parse(planted)) == {"_b", "_c", "_d"}
    assert {name: read for name, tree in MODULES.items() if (read := private_reads(tree))} == {}


def test_one_class_has_each_name():
    nodes = (node for tree in MODULES.values() for node in ast.walk(tree))
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_one_file_has_each_name():
    names = Counter(path.name for path in (ROOT / "fuzzyinv").rglob("[!_]*.py"))
    assert [name for name, count in names.items() if count > 1] == []


def test_a_papers_notebook_does_not_load_planning():
    code = "import sys, fuzzyinv, fuzzyinv.notebook, fuzzyinv.papers, fuzzyinv.plots; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "fuzzyinv.papers.published.misra" in loaded and "fuzzyinv.planning" not in loaded


def public():
    """What users call: the package's names, the notebooks' helpers, the plots, and the main methods."""
    for module in (fuzzyinv, notebook):
        yield from filter(callable, (getattr(module, name) for name in module.__all__))
    names = ("stock", "cost_curve", "surface", "membership", "tornado", "pareto")
    yield from (getattr(plots, name) for name in names)
    for kind in (fuzzyinv.FuzzyModel, fuzzyinv.FuzzyNumber, fuzzyinv.Run):
        yield from (member for name, member in inspect.getmembers(kind, callable) if name[0] != "_")
    for kind in (getattr(fuzzyinv, name) for name in fuzzyinv.__all__):
        if isinstance(kind, type) and issubclass(kind, fuzzyinv.Model):
            yield from (getattr(kind, name) for name in ("solve", "evaluate", "stock") if hasattr(kind, name))


RESULTS = ("Audit", "Compromise", "Derivation", "Fit", "Hessian")  # users get these, and do not build them


@pytest.mark.parametrize("thing", dict.fromkeys(public()), ids=lambda thing: thing.__qualname__)
def test_help_names_every_argument(thing):
    text = inspect.getdoc(thing)
    assert text
    if not (isinstance(thing, type) and (issubclass(thing, Exception) or thing.__name__ in RESULTS)):
        described = " ".join(re.findall(r"(?m)^[*\w][*\w, ]*(?= :|$)", text))
        arguments = inspect.signature(thing).parameters.keys() - {"self"}
        assert arguments <= set(re.findall(r"\w+", described))
