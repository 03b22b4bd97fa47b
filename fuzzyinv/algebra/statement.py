"""What a solved cycle says: its forms, the conditions of its case, and the equations that fix its times."""

from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import sympy as sp

from fuzzyinv.algebra.calculator import value_of
from fuzzyinv.algebra.cases import Moment, quantity, stock
from fuzzyinv.algebra.cycle_algebra import CycleAlgebra, Solved, added, is_followed_forwards
from fuzzyinv.algebra.terms import Series, t
from fuzzyinv.algebra.tidy import tidied
from fuzzyinv.models.result import PARTS

SHORTAGE_PARTS = ("backlog", "lost_sales")
PEAK_SIGNS = {"peak_stock": 1, "peak_backlog": -1}


class Span(NamedTuple):
    """The stock between two times."""

    low: sp.Expr
    high: sp.Expr
    stock: sp.Expr


class Unknown(NamedTuple):
    """A time that an equation fixes, and two others between which it lies."""

    name: str
    equation: sp.Eq
    low: sp.Expr
    high: sp.Expr


class Statement:
    """The results of `algebra`, tidied. Of the further results, it has those that are `also` asked for."""

    def __init__(self, algebra: CycleAlgebra, also: Collection[str]) -> None:
        self.algebra = algebra
        self.moments = [algebra.solved[0].piece.low, *(solved.piece.high for solved in algebra.solved)]
        self.times = {"t"} | {symbol.name for moment in self.moments for symbol in moment.time.free_symbols}

        money = algebra.money()
        shortage = {name: money.pop(name, algebra.zero) for name in SHORTAGE_PARTS}
        money["shortage"] = added(*shortage.values())
        self.amounts = {"quantity": self._tidy(sp.Add(*algebra.quantity()))}
        self.parts = dict.fromkeys(PARTS, sp.S.Zero) | {name: self._flow(x) for name, x in money.items()}
        self.revenue = self.parts.pop("revenue", None)
        for name in also:
            if name in shortage:
                self.amounts[name] = self._flow(shortage[name])
            else:
                self.amounts[name] = self._tidy(sp.Add(*self._units(name)))

        self.spans = [self._span(solved) for solved in algebra.solved if solved.piece.phase.stocked]
        self.unknowns = self._unknowns()
        self.orderings = [later - earlier for earlier, later in combinations(self._phase_times(), 2)]
        self.margins = self._pruned(list(dict.fromkeys(self._margins())))

    @cached_property
    def results(self) -> dict[str, sp.Expr]:
        """Each form but the stock, under its name in a `Policy`."""
        cost = sp.Add(*self.parts.values())
        if self.revenue is None:
            return self.amounts | self.parts | {"cost": cost}
        return (
            self.amounts | self.parts | {"revenue": self.revenue, "cost": cost, "profit": self.revenue - cost}
        )

    def _tidy(self, form: sp.Expr, solved: Solved | None = None) -> sp.Expr:
        values = self.algebra.case.values | (solved.piece.values if solved else {})
        return tidied(form, self.times, values)

    def _flow(self, money: Series) -> sp.Expr:
        form = self.algebra.per_unit_time(money)
        if value_of(form, self.algebra.case.values) < 0:  # as for interest that is earned
            return -self._tidy(-form)
        return self._tidy(form)

    def _units(self, name: str) -> Series:
        if name not in PEAK_SIGNS:
            return self.algebra.units(name)
        sign = PEAK_SIGNS[name]
        levels = [self.algebra.zero]
        for solved in self.algebra.solved:
            for moment in (solved.piece.low, solved.piece.high):
                levels.append([sign * term for term in solved.level_at(moment)])
        return max(levels, key=lambda level: value_of(sp.Add(*level), self.algebra.case.values))

    def _span(self, solved: Solved) -> Span:
        return Span(solved.piece.low.time, solved.piece.high.time, self._tidy(sp.Add(*solved.level), solved))

    # The times that have no formula.

    def _unknowns(self) -> list[Unknown]:
        """In an order in which they can be found, one at a time."""
        equations = dict(self._equations())
        unknowns = []
        pending = set(equations)
        for place, (left, right) in equations.items():
            low = max(k for k in range(place) if k not in pending)
            high = min(k for k in range(place + 1, len(self.moments)) if k not in pending)
            pending.remove(place)
            equation = sp.Eq(self._tidy(left), self._tidy(right), evaluate=False)
            name = self.moments[place].time.name
            unknowns.append(Unknown(name, equation, self.moments[low].time, self.moments[high].time))
        return unknowns

    def _equations(self) -> Iterator[tuple[int, list[sp.Expr]]]:
        """The place of each such time among the moments, and the two sides of its equation."""
        joints = list(enumerate(pairwise(self.algebra.solved), start=1))
        # A rate changes its case where a margin runs out. The level there comes from its phase's known end.
        for place, (before, _) in joints:
            moment = before.piece.high
            if moment.margin is not None and is_followed_forwards(before.piece.phase):
                yield place, [before.at(side, moment) for side in sides(moment.margin)]
        for place, (_, after) in reversed(joints):
            moment = after.piece.low
            if moment.margin is not None and not is_followed_forwards(after.piece.phase):
                yield place, [after.at(side, moment) for side in sides(moment.margin)]
        # Two phases that are followed towards each other end where their levels meet.
        for place, (before, after) in joints:
            if is_followed_forwards(before.piece.phase) and not is_followed_forwards(after.piece.phase):
                amount = stock if before.piece.phase.stocked else -stock
                yield place, [solved.at(amount, before.piece.high) for solved in (before, after)]

    # Where the forms hold.

    def _phase_times(self) -> list[sp.Expr]:
        phases, symbols = self.algebra.phases, self.algebra.case.symbols
        return [symbols[phases[0].begins], *(symbols[phase.ends] for phase in phases)]

    def _margins(self) -> Iterator[sp.Expr]:
        """What is at least 0 in this case. No margin both rises and falls, so a piece's ends decide."""
        for solved in self.algebra.solved:
            piece = solved.piece
            yield piece.high.time - piece.low.time
            for margin in piece.reader.margins:
                ends = (piece.low, piece.high)
                if margin != stock and not any(_is_fixed_by(moment, margin) for moment in ends):
                    yield from (self._plain(solved.at(margin, end), long=margin.has(stock)) for end in ends)
        for margin in self.algebra.order_reader.margins:
            yield self._plain(
                margin.xreplace({quantity: self.amounts["quantity"]}), long=margin.has(quantity)
            )

    def _plain(self, margin: sp.Expr, long: bool) -> sp.Expr:
        return self._tidy(margin) if long else sp.expand_mul(margin)

    def _pruned(self, margins: list[sp.Expr]) -> list[sp.Expr]:
        """Without those that always hold, or that follow from one other or from the sum of two."""
        kept = [margin for margin in margins if not margin.is_number and margin not in self.orderings]
        for margin in list(kept):
            others = {*kept, *self.orderings} - {margin}
            differences = [margin - other for other in others]
            if any(x in others or (x.is_Number and x > 0) for x in differences):
                kept.remove(margin)
        return kept

    def rates_at_ends(self) -> Iterator[sp.Expr]:
        """What is at least 0 in any cycle that makes sense, though not in a series that is taken too far."""
        algebra = self.algebra
        worth = sp.exp(-algebra.case.symbols["discount_rate"] * t)
        for solved in algebra.solved:
            units = solved.piece.flows.units
            amounts = [stock if solved.piece.phase.stocked else -stock, worth, *units.values()]
            for amount in amounts:
                cut_off = sp.Add(*algebra.series(amount, stock=solved.level))
                for moment in (solved.piece.low, solved.piece.high):
                    yield solved.integrator.at(cut_off, moment.time)


def _is_fixed_by(moment: Moment, margin: sp.Expr) -> bool:
    """Whether `moment` is by definition where `margin` is 0."""
    return moment.margin is not None and sp.cancel(moment.margin / margin).is_number


def sides(difference: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """What is added in `difference`, and what is taken away."""
    taken = sp.Add(*(-term for term in sp.Add.make_args(difference) if term.as_coeff_Mul()[0] < 0))
    return difference + taken, taken
