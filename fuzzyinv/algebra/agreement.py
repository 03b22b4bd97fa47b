"""Checks forms against the numbers of the model that they came from."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

from fuzzyinv.algebra.form_values import FormValues, Numbers
from fuzzyinv.algebra.request import Request
from fuzzyinv.models.errors import OutOfRangeError, attempt

AGREEMENT = 1e-6  # a rate that is singular within the cycle leaves the model with about seven digits
LEAST_SIZE = 1e-3  # of the cost or of the order; a smaller result is judged as if it were so large
SHRINK = 4  # by which each step divides the small inputs
MOST_STEPS = 24
NEGLIGIBLE = 1e-9  # a share of the small inputs at which their limit is reached
STAND_IN = 0.01  # for a small input that is 0, and so would leave its terms untested
STRETCHES = (1.01, 0.98, 1.1, 0.9, 1.3, 0.7, 2, 0.4, 5, 0.1)  # of a phase, to find a policy within the case
LEAST_SHARE = 0.05  # of the cycle, that the stock and the shortage each get
HINT = "Does the model still make sense as its small inputs shrink to 0?"


class Pair(NamedTuple):
    """One result by its form and by the model, and the size beside which their gap is judged."""

    by_form: float
    by_model: float
    size: float


def check_forms(forms: FormValues, request: Request) -> None:
    """Raise unless every form gives the model's numbers, but for terms beyond the order that was asked for.

    As the small inputs shrink, each gap must vanish, and faster than their power of that order.
    """

    def compared(share: float, times: Numbers) -> dict[str, Pair]:
        shrunk = {name: share * (request.inputs[name] or STAND_IN) for name in request.small}
        return _pairs(forms, request, request.inputs | shrunk, times)

    for times in _policies_near(request.times):
        if not isinstance(attempt(compared, NEGLIGIBLE, times), Exception):
            break
    else:
        raise ValueError(f"the forms hold at no policy near this one, so they cannot be checked. {HINT}")

    gaps: dict[str, list[float]] = {}
    sizes: Numbers = {}
    for step in range(MOST_STEPS if request.small else 1):
        pairs = attempt(compared, SHRINK**-step, times)
        if isinstance(pairs, Exception):  # another case holds until the inputs are smaller
            continue
        for name, pair in pairs.items():
            row, size = gaps.setdefault(name, []), sizes.setdefault(name, pair.size)
            if not _has_vanished(row):
                row.append(abs(pair.by_form - pair.by_model) / size)
        if all(map(_has_vanished, gaps.values())):
            break

    wrong = [
        name for name, row in gaps.items() if not (_has_vanished(row) and _fell_fast(row, request.order))
    ]
    if wrong:
        raise ValueError(
            f"the form of {', '.join(wrong)} does not agree with the model's own numbers, so none is given. "
            + HINT
        )


def _has_vanished(gaps: list[float]) -> bool:
    return bool(gaps) and gaps[-1] <= AGREEMENT


def _fell_fast(gaps: list[float], order: int) -> bool:
    """Whether either of the last two steps did. The other may have been near a change of sign."""
    steps = list(pairwise(gaps))[-2:]
    return len(steps) < 2 or any(before >= SHRINK ** (order + 0.5) * after for before, after in steps)


def _policies_near(times: Numbers) -> Iterator[Numbers]:
    """Policies with no empty phase, the nearest first. An optimum often lies on the edge of its case."""
    cycle = times["cycle"]
    if "stockout" in times:
        stocked = max(times["stockout"], LEAST_SHARE * cycle)
        short = max(cycle - times["stockout"], LEAST_SHARE * cycle)
        pairs = sorted(product(STRETCHES, repeat=2), key=lambda pair: sum(map(STRETCHES.index, pair)))
        for first, second in pairs:
            yield {"stockout": first * stocked, "cycle": first * stocked + second * short}
    else:
        for stretch in STRETCHES:
            yield {"cycle": stretch * cycle}
    yield times


def _pairs(forms: FormValues, request: Request, inputs: Numbers, times: Numbers) -> dict[str, Pair]:
    """Each result, both ways. Raises `OutOfRangeError` outside the forms' case."""
    values = forms.completed(inputs | times)
    if not all(margin >= 0 for margin in forms.constraints(values)):
        raise OutOfRangeError("another case holds")
    model = replace(request.model, **inputs)
    policy = model.evaluate(**times)

    pairs = {}
    for name in forms.results:
        true = getattr(policy, name)
        pairs[name] = Pair(forms.result(name, values), true, max(abs(true), LEAST_SIZE * forms.scale(name)))
    for name in values.keys() & {"stop", "restart"}:
        pairs[name] = Pair(values[name], getattr(policy, name), float(policy.cycle))
    for span in forms.statement.spans:
        middle = (forms.value(span.low, values) + forms.value(span.high, values)) / 2
        by_form = forms.value(span.stock, values | {"t": middle})
        pairs[f"the stock before {span.high}"] = Pair(
            by_form, float(model.stock(middle, policy)), float(policy.quantity)
        )
    return pairs
