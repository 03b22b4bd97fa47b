"""The `>>>` examples in all the package's docstrings. Each may use the public names, and its module's."""

import doctest
import inspect
import pkgutil
from importlib import import_module

import pandas as pd
import pytest

import fuzzyinv

PUBLIC = {name: getattr(fuzzyinv, name) for name in fuzzyinv.__all__}
MODULES = [
    import_module(module.name)
    for module in pkgutil.walk_packages(fuzzyinv.__path__, "fuzzyinv.")
    if module.name != "fuzzyinv.__main__"
]
EXAMPLES = [
    docstring
    for module in MODULES
    for docstring in doctest.DocTestFinder().find(module, globs=PUBLIC | vars(module))
    if docstring.examples
]


@pytest.mark.parametrize("docstring", EXAMPLES, ids=lambda docstring: docstring.name)
def test_an_example_prints_what_it_shows(docstring):
    report = []
    with pd.option_context("display.float_format", None):  # a test of the notebooks' display may have set it
        result = doctest.DocTestRunner(verbose=False).run(docstring, out=report.append, clear_globs=False)
    assert not result.failed, "".join(report)


def test_no_example_is_left_out():
    written = sum(inspect.getsource(module).count("  >>> ") for module in MODULES)
    examples = [example for docstring in EXAMPLES for example in docstring.examples]
    assert len(examples) == written
    assert not any(example.options.get(doctest.SKIP) for example in examples)


def test_each_public_class_has_an_example():
    classes = {name for name, value in PUBLIC.items() if isinstance(value, type)}
    assert classes - {docstring.name.rpartition(".")[2] for docstring in EXAMPLES} == set()
