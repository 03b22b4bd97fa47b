"""The cheapest way to divide a span of time, as a shortest path. A cost that jumps is no obstacle to it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

Times = tuple[float, ...]
StepCost = Callable[[Times, float], float]
"""The cost of going on from the last of some times to the next one."""

OFFSETS = range(-3, 4)  # of a grid round a time, in spacings
COARSEST = 1 / 8  # the first spacing, in usual steps
SLIGHT = 0.01  # times the square of the spacing; a grid that gains a smaller share of the cost is made finer


class Path(NamedTuple):
    """Rising times, from the span's start to its end, and what the steps between them cost."""

    total: float
    times: Times


NO_PATH = Path(math.inf, ())


def cheapest(cost: StepCost, moments: Sequence[float], sources: Sequence[range], keep: int = 1) -> list[Path]:
    """The best paths from the first of `moments` to the last, with `keep` different numbers of steps.

    Each moment can be reached from those whose places are in its entry of `sources`.
    """
    paths = [[Path(0.0, (moments[0],))]]  # the best to each moment
    for end, places in zip(moments[1:], sources[1:], strict=True):
        by_steps: dict[int, Path] = {}
        for place in places:
            for path in paths[place]:
                total, steps = path.total + cost(path.times, end), len(path.times)
                if total < by_steps.get(steps, NO_PATH).total:
                    by_steps[steps] = Path(total, (*path.times, end))
        paths.append(sorted(by_steps.values())[:keep])
    return paths[-1]


def through_layers(cost: StepCost, start: float, layers: Sequence[Sequence[float]]) -> Path:
    """The best path from `start` through one moment of each layer. The last layer has only one."""
    moments, sources = [start], [range(0)]
    before = range(1)  # the places of the last layer's moments
    for layer in layers:
        moments += layer
        sources += [before] * len(layer)
        before = range(before.stop, len(moments))
    return min(cheapest(cost, moments, sources), default=NO_PATH)


def refined(cost: StepCost, times: Times, usual_step: float, finest: float) -> Times:
    """Move all the inner times at once, over ever finer grids round them, down to `finest` usual steps."""
    best, spacing = Path(math.inf, times), COARSEST
    while spacing > finest:
        layers = [[time + spacing * usual_step * offset for offset in OFFSETS] for time in best.times[1:-1]]
        found = through_layers(cost, times[0], [*layers, [times[-1]]])
        if not found.total < best.total - SLIGHT * spacing**2 * abs(found.total):
            spacing /= 3
        if found.total < best.total:
            best = found
    return best.times
