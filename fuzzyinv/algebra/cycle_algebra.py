"""The derivation: from a cycle's phases to its stock, its order and its money, as series in the small inputs.

In each piece of a phase the level follows I′ = a(t) I + g(t), where `a` holds no small input, and `g` holds
them only times terms of I of lower order. So each order of I is one integral of those before it. Every
integrand is expanded first and integrated afterwards, since t^β exp(αt^β) has no integral but its series has.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from fuzzyinv.algebra.cases import Case, CasePiece, Moment, Reader, quantity, stock
from fuzzyinv.algebra.integrals import BUDGET, Integrator
from fuzzyinv.algebra.request import Request
from fuzzyinv.algebra.terms import CONSTANT, Multiplier, Series, series, t
from fuzzyinv.rates.phases import Phase, phases_of


class Solved(NamedTuple):
    """A piece, with its level as a function of t."""

    piece: CasePiece
    level: Series
    integrator: Integrator

    def at(self, expression: sp.Expr, moment: Moment) -> sp.Expr:
        """An expression in t and the stock, at one of the piece's ends."""
        return self.integrator.at(expression.xreplace({stock: sp.Add(*self.level)}), moment.time)

    def level_at(self, moment: Moment) -> Series:
        """The level at one of the piece's ends."""
        return [self.integrator.at(term, moment.time) for term in self.level]


class CycleAlgebra:
    """One case of a cycle, solved to the order that the `request` asks for."""

    def __init__(self, case: Case, request: Request) -> None:
        self.case, self.order = case, request.order
        self.small = {symbol: [sp.S.Zero, symbol] for symbol in map(sp.Symbol, request.small)}
        self.zero = [sp.S.Zero] * (self.order + 1)
        self.produces = "production_rate" in case.texts
        self.phases = [phase for phase in phases_of(self.produces) if phase.stocked or request.shortage]
        self.solved = [solved for phase in self.phases for solved in self._solve(phase)]
        self.order_reader = Reader(case, time=0.0)

    def series(self, expression: sp.Expr, **known: Series) -> Series:
        """The series of `expression`, given those of the symbols that are named."""
        symbols = {sp.Symbol(name): terms for name, terms in known.items()}
        return series(expression, self.small | symbols, self.order)

    # The stock.

    def _solve(self, phase: Phase) -> list[Solved]:
        """Follow the level through the pieces of `phase`, from the end at which it is 0."""
        pieces = self.case.pieces(phase)
        forwards = is_followed_forwards(phase)
        if not forwards:
            pieces.reverse()

        solved, known = [], self.zero
        powers = [self._regular_power(piece) for piece in pieces]
        for piece, power, earlier in zip(pieces, powers, [powers[0], *powers], strict=False):
            known = self.series(stock ** (power / earlier), stock=known)  # what we follow is stock^power
            first, last = (piece.low, piece.high) if forwards else (piece.high, piece.low)
            if not last.time.free_symbols.isdisjoint(self.small):
                raise ValueError(f"a rate changes its case at t = {last.time}, so that time cannot be small")
            integrator = Integrator(piece.values)
            level = self._follow(self._regular_slope(piece, power), integrator, first.time, known, forwards)
            known = [integrator.at(term, last.time) for term in level]
            solved.append(Solved(piece, self.series(stock ** (1 / power), stock=level), integrator))
        return solved if forwards else solved[::-1]

    def _follow(
        self, slope: sp.Expr, integrator: Integrator, time: sp.Expr, known: Series, forwards: bool
    ) -> Series:
        """Solve stock′ = `slope`, order by order, from its `known` value at a `time`."""
        growth = self.series(slope.diff(stock))[0]
        factor = integrator.integrating_factor(growth, time)
        level: Series = []
        for k, start in enumerate(known):
            source = series(slope, self.small | {stock: [*level, sp.S.Zero]}, k)[k]
            if forwards:
                gained = integrator.integral(source / factor, time, t)
            else:
                gained = -integrator.integral(source / factor, t, time)
            level.append(factor * (start / integrator.at(factor, time) + gained))
        return level

    def _regular_power(self, piece: CasePiece) -> sp.Expr:
        """1 if the equation of order 0 is linear. If demand goes as stock^β, that of stock^(1 − β) is."""
        terms = Multiplier({"stock"}, piece.values, BUDGET).terms(self.series(piece.flows.slope)[0])
        factors = {factor for shape in terms for factor in shape} - {(stock, 1)}
        if not factors:
            return sp.S.One
        base, beta = factors.pop()
        if factors or base != stock or CONSTANT in terms:
            raise ValueError(
                "the stock's equation has no closed form: demand_rate and production_rate must be linear in "
                "the stock, or demand one power of it with no production. Or name in `small` the input that "
                "multiplies the rest"
            )
        return 1 - beta

    def _regular_slope(self, piece: CasePiece, power: sp.Expr) -> sp.Expr:
        """The slope of stock^power, with `stock` standing for that."""
        if power == 1:
            return piece.flows.slope
        terms = Multiplier({"stock"}, piece.values, BUDGET).terms(piece.flows.slope)
        slopes = []
        for shape, coefficient in terms.items():
            exponent = dict(shape).get(stock, 0)
            slopes.append(power * coefficient * stock ** sp.cancel((exponent + power - 1) / power))
        return sp.Add(*slopes)

    # What the cycle adds up to.

    def total(self, flows: Sequence[sp.Expr]) -> Series:
        """The integral over the cycle of a flow, which is given for each piece."""
        totals = self.zero
        for flow, (piece, level, integrator) in zip(flows, self.solved, strict=True):
            integrands = self.series(flow, stock=level)
            integrals = [integrator.integral(term, piece.low.time, piece.high.time) for term in integrands]
            totals = added(totals, integrals)
        return totals

    def units(self, name: str) -> Series:
        """The units that are made, sold, lost, spoiled or grown in a cycle."""
        return self.total([solved.piece.flows.units[name] for solved in self.solved])

    def delivered(self) -> tuple[Series, Series]:
        """What an order puts on the shelf as the cycle starts, and what those who wait get at its end."""
        if self.produces:
            return self.zero, self.zero
        first, last = self.solved[0], self.solved[-1]
        owed = self.zero
        if not last.piece.phase.stocked:
            owed = [-term for term in last.level_at(last.piece.high)]
        return first.level_at(first.piece.low), owed

    def quantity(self) -> Series:
        """The units that are bought or made in a cycle."""
        return added(self.units("made"), *self.delivered())

    def money(self) -> dict[str, Series]:
        """Each cost and the revenue of a cycle, as worth at its start."""
        symbols = self.case.symbols
        worth = sp.exp(-symbols["discount_rate"] * t)
        money = {"ordering": self.series(symbols["order_cost"])}
        for name in dict.fromkeys(name for solved in self.solved for name in solved.piece.flows.money):
            flows = [solved.piece.flows.money.get(name, 0) for solved in self.solved]
            money[name] = self.total([worth * flow for flow in flows])

        shelved, owed = self.delivered()
        at_start = self.series(symbols["unit_cost"] * quantity, quantity=shelved)
        at_end = self.series(symbols["unit_cost"] * worth.subs(t, symbols["cycle"]) * quantity, quantity=owed)
        money["purchasing"] = added(money["purchasing"], at_start, at_end)
        for name, cost in self.order_reader.rate("other_order_costs", quantity).items():
            money[name] = self.series(cost, quantity=self.quantity())
        return money

    def per_unit_time(self, money: Series) -> sp.Expr:
        """The constant flow that is worth as much as a cycle's `money`."""
        cycle, rate = self.case.symbols["cycle"], self.case.symbols["discount_rate"]
        if rate == 0:
            return sp.Add(*money) / cycle
        if rate not in self.small:
            return sp.Add(*money) * rate / (1 - sp.exp(-rate * cycle))
        annuity = [(-rate) ** k * cycle ** (k + 1) / sp.factorial(k + 1) for k in range(self.order + 1)]
        ratio = sp.Symbol("_money") / sp.Symbol("_annuity")  # no input's name begins so
        return sp.Add(*self.series(ratio, _money=money, _annuity=annuity))


def is_followed_forwards(phase: Phase) -> bool:
    """Whether the level is known as `phase` begins, and not as it ends."""
    return phase.known_at == phase.begins


def added(*several: Series) -> Series:
    """The sum of `several` series."""
    return [sp.Add(*terms) for terms in zip(*several, strict=True)]
