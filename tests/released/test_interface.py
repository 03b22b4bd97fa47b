"""The names, signatures, flags and notebook parameters of each release, and its docs' examples."""

import json
import re
from pathlib import Path
from pkgutil import resolve_name

import nbformat
import pytest
from released import interface

import fuzzyinv
from fuzzyinv.bundled import NOTEBOOKS

HERE = Path(__file__).parent
RELEASES = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(HERE.glob("*/interface.json"))
}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(old, new):
    """The arguments through which a call that suited the signature `old` may not suit `new`."""
    kinds = {kind for kind, _ in new.values()}
    places = [name for name, (kind, _) in new.items() if kind in POSITIONAL]
    broken = [
        name
        for name, (kind, default) in new.items()
        if name not in old and default == "required" and not kind.startswith("VAR_")
    ]
    for place, (name, (kind, default)) in enumerate(old.items()):
        if kind.startswith("VAR_"):
            kept = kind in kinds
        elif kind == "POSITIONAL_ONLY":
            kept = place < len(places)
        elif name not in new:
            kept = kind == "KEYWORD_ONLY" and "VAR_KEYWORD" in kinds
        elif kind in POSITIONAL and places[place : place + 1] != [name]:
            kept = False
        else:
            new_kind, new_default = new[name]
            kept = default in ("required", new_default) and (new_kind != "POSITIONAL_ONLY" or name == "self")
        if not kept:
            broken.append(name)
    return broken


@pytest.mark.parametrize(
    ("later", "broken"),
    [
        (lambda a, b=1, d=0, *, c=2: 0, []),
        (lambda a, b=1, **others: 0, []),
        (lambda a, b=1, *, c=2, d: 0, ["d"]),
        (lambda a, d=0, b=1, *, c=2: 0, ["b"]),
        (lambda a, b=5: 0, ["b", "c"]),
    ],
)
def test_only_optional_arguments_may_be_added(later, broken):
    assert breaks(interface.signature(lambda a, b=1, *, c=2: 0), interface.signature(later)) == broken


def each(kind):
    """The commands, or the notebooks' parameters, of every release."""
    return [
        pytest.param(name, entry, id=f"{commit}-{name}")
        for commit, release in RELEASES.items()
        for name, entry in release[kind].items()
    ]


@pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
def test_every_name_and_attribute_is_still_there(release):
    assert set(release["all"]) <= set(fuzzyinv.__all__)
    for path in release["signatures"]:
        resolve_name(path)
    examples = interface.examples()
    for path, names in release["members"].items():
        absent = set(names) - set(interface.members(path, examples))
        assert [name for name in absent if not hasattr(examples.get(path), name)] == [], path


@pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
def test_every_call_still_suits_its_signature(release):
    broken = {
        path: breaks(old, interface.signature(resolve_name(path)) or {})
        for path, old in release["signatures"].items()
        if old
    }
    assert {path: names for path, names in broken.items() if names} == {}


@pytest.mark.parametrize(("command", "released"), each("commands"))
def test_a_command_keeps_its_arguments(command, released):
    today = interface.commands()[command]
    assert [flag for flag in today if today[flag]["required"] and flag not in released] == []
    for flag, old in released.items():
        new = today[flag]
        assert (new["nargs"], new["default"]) == (old["nargs"], old["default"]), flag
        assert new["choices"] is None or set(old["choices"]) <= set(new["choices"]), flag
        assert old["required"] or not new["required"], flag


@pytest.mark.parametrize(("name", "released"), each("parameters"))
def test_a_notebook_keeps_its_parameters_and_their_defaults(name, released):
    today = {}
    for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells:
        if "parameters" in cell.metadata.get("tags", ()):
            exec(cell.source, {}, today)
    assert {parameter: today[parameter] for parameter in released} == released


@pytest.mark.parametrize("path", sorted(HERE.glob("*/code/docs_*")), ids=interface.label)
def test_the_docs_examples_print_what_they_did(path, capsys):
    for example in path.read_text(encoding="utf-8").split("# %%\n"):
        exec(example, {"__name__": "__main__"})
        assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^# (.*)", example)
