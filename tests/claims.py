"""Checks that a notebook's titles, labels and remarks stay true when a reader changes its parameters a lot.

A notebook joins by an `Entry`: a function that holds its words against its numbers, the values that its
parameters may be drawn from, and any changes that must always be tried.
"""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass, field

import pytest
from matplotlib.contour import ContourSet
from reader import labels, lines, title

DRAWS = 3  # runs for each notebook
CHANGED = 4  # parameters in each


@dataclass
class Entry:
    check: Callable
    large: dict  # values by parameter
    always: list = field(default_factory=list)
    solutions: bool = True  # whether they hold at any parameters

    def draw(self, rng):
        names = rng.sample(list(self.large), min(CHANGED, len(self.large)))
        return {name: rng.choice(self.large[name]) for name in names}


def numbers(found):
    return [float(group) for group in found.groups()]


def check_any_notebook(seen):
    """No panel is empty, no legend repeats itself or names what is not there, and nothing reads NaN."""
    assert not seen.says(r"\b(nan|NaN)\b")
    for ax in (ax for figure in seen.figures for ax in figure if title(ax)):
        visible = [
            line
            for line, (x, _) in zip(ax.lines, lines(ax), strict=True)
            if len(x) > 1 or (len(x) and line.get_marker() != "None")
        ]
        assert visible or ax.patches or ax.collections or ax.images, title(ax)
        named = [line for line in ax.lines if not line.get_label().startswith("_")]
        contours = sum(isinstance(drawn, ContourSet) for drawn in ax.collections)  # an empty line names them
        assert sum(line not in visible for line in named) <= contours, title(ax)
        words = ax.get_legend_handles_labels()[1] if contours else labels(ax)  # a level may recur
        words = [word for word in words if word != "no optimum"]  # and so may a tornado's mark
        assert len(set(words)) == len(words), title(ax)


def check_blanks(seen):
    """Each table of the paper says why it has a blank row, and shows no printed value from other inputs."""
    for source, table in seen.paper.tables(seen.inputs).items():
        shown = seen.run.table(source)._repr_mimebundle_()[0]["text/html"]
        if table.empty or table.isna().all(axis=1).any():
            assert re.search("No recipe value", shown) and "the method gives none" not in shown
        assert seen.inputs.at_defaults or ">printed<" not in shown


def runs(notebooks):
    for name, entry in notebooks.items():
        rng = random.Random(name)
        for number, changes in enumerate([*entry.always, *(entry.draw(rng) for _ in range(DRAWS))]):
            yield pytest.param(name, changes, id=f"{name}-{number}")
