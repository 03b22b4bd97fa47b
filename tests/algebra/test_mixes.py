"""Closed forms of seeded mixes of the usual laws, against an integration by SciPy that shares no code.

The integration has ε before each small input. A polynomial through five values of ε gives its series.
"""

import random
from itertools import pairwise
from math import exp

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy.integrate import solve_ivp

from fuzzyinv import Choose, HorizonModel, NoOptimumError, closed_forms

INPUTS = {
    **{"a": 200, "b": 0.23, "c": 8, "n": 1.6, "nu": 0.45, "theta": 0.11, "beta": 1.4, "mu": 0.21, "g": 0.04},
    **{"h": 1.2, "k": 0.4, "delta": 0.3, "p": 6, "Ic": 0.3, "Ie": 0.1, "R": 900},
}
PRICES = {"order_cost": 100, "unit_cost": 2, "spoilage_cost": 1}

# Each law as text and as a function of a namespace x, with the input that is small in it.
DEMANDS = [
    ("a + 9*b*t + c*t^2", lambda x: x.a + 9 * x.b * x.t + x.c * x.t**2, None),
    ("a*exp(b*t)", lambda x: x.a * exp(x.b * x.t), "b"),
    ("a*t^n", lambda x: x.a * x.t**x.n, None),
    ("a*n*(t/cycle)^(n - 1)", lambda x: x.a * x.n * (x.t / x.cycle) ** (x.n - 1), None),
    ("a*min(t, nu)", lambda x: x.a * min(x.t, x.nu), None),
    ("a - 9*p + b*stock", lambda x: x.a - 9 * x.p + x.b * x.stock, "b"),
]
DECAYS = [
    ("theta", lambda x: x.theta, "theta"),
    ("theta*t", lambda x: x.theta * x.t, "theta"),
    ("theta*beta*t^(beta - 1)", lambda x: x.theta * x.beta * x.t ** (x.beta - 1), "theta"),
    ("theta if t > mu else 0", lambda x: x.theta * (x.t > x.mu), "theta"),
]
FRACTIONS = [
    ("1", lambda x: 1, None),
    ("exp(-delta*wait)", lambda x: exp(-x.delta * (x.cycle - x.t)), "delta"),
    ("1/(1 + delta*wait)", lambda x: 1 / (1 + x.delta * (x.cycle - x.t)), "delta"),
]
CREDIT = {"charged": "Ic*stock if t > M else 0", "earned": "-Ie*sales*max(M - t, 0)"}


class Mix:
    """Some laws, at random."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.laws = {"demand_rate": DEMANDS[seed % len(DEMANDS)], "decay_rate": rng.choice(DECAYS)}
        self.prices, self.times = dict(PRICES), {"cycle": 1.3}
        self.more = {"holding_cost_rate": "(h + k*t)*stock", "revenue_rate": "p*sales"}
        self.inputs = INPUTS | {"M": rng.choice([0.6, 2])}
        if rng.random() < 0.3:
            self.laws["amelioration_rate"] = ("g", lambda x: x.g, "g")
        if rng.random() < 0.7:
            self.laws["backlog_fraction"] = rng.choice(FRACTIONS)
            self.prices |= {"backlog_cost": 3, "lost_sale_cost": 7}
            self.times["stockout"] = 0.9
        if rng.random() < 0.4:
            self.more["other_cost_rates"] = CREDIT
        if rng.random() < 0.4:
            self.more["production_rate"] = "R"
        self.small = [small for _, _, small in self.laws.values() if small]
        if rng.random() < 0.4:
            self.prices["discount_rate"] = 0.08
            self.small.append("discount_rate")
        kind = type("Mixed", (HorizonModel,), {name: law[0] for name, law in self.laws.items()} | self.more)
        used = {name: value for name, value in self.inputs.items() if name in kind.__dataclass_fields__}
        self.model = kind(**used, **self.prices)

    def rate(self, name, x):
        return self.laws[name][1](x) if name in self.laws else 0

    def integrated(self, values):
        """The results where production stops and restarts at the given times, and the gaps that it leaves."""
        x = type("Point", (), {"discount_rate": 0, "backlog_cost": 0, "lost_sale_cost": 0} | values)()
        T, s = x.cycle, values.get("stockout", x.cycle)

        def slopes(t, y, stocked, made):
            x.t, x.stock = t, y[0] * stocked
            demand, decay = self.rate("demand_rate", x), self.rate("decay_rate", x)
            sold = demand if stocked else demand * self.rate("backlog_fraction", x)
            money = [
                (x.h + x.k * t) * x.stock,
                x.spoilage_cost * decay * x.stock,
                0 if stocked else x.lost_sale_cost * (demand - sold) - x.backlog_cost * y[0],
                x.unit_cost * made,
                x.p * sold,
                x.Ic * x.stock * (t > x.M),
                -x.Ie * sold * max(x.M - t, 0),
            ]
            level = made - sold - (decay - self.rate("amelioration_rate", x)) * x.stock
            return [level, made, *(exp(-x.discount_rate * t) * flow for flow in money)]

        def follow(start, end, stocked, made=0):
            breaks = [time for time in (x.mu, x.nu, x.M) if min(start, end) < time < max(start, end)]
            y = np.zeros(9)
            for span in pairwise(sorted([start, *breaks, end], reverse=start > end)):
                inside = np.clip(span, min(span) + 1e-13, max(span) - 1e-13)
                y = solve_ivp(slopes, inside, y, "DOP853", args=(stocked, made), rtol=1e-11, atol=1e-11).y[
                    :, -1
                ]
            return y[0], np.sign(end - start) * y[1:]

        stop, restart = values.get("stop", 0), values.get("restart", T)
        shelved, totals = follow(s, stop, True)
        owed, waited = follow(s, restart, False) if s < T else (0, 0)
        totals = totals + waited
        if "production_rate" in self.more:
            built, made = follow(0, stop, True, x.R)
            cleared, remade = follow(T, restart, False, x.R) if s < T else (0, 0)
            totals, gaps = totals + made + remade, {"stop": built - shelved, "restart": cleared - owed}
        else:
            totals[[0, 4]] += shelved - owed, x.unit_cost * (shelved - owed * exp(-x.discount_rate * T))
            gaps = {}
        annuity = -np.expm1(-x.discount_rate * T) / x.discount_rate if x.discount_rate else T
        names = ["holding", "spoilage", "shortage", "purchasing", "revenue", "charged", "earned", "ordering"]
        money = dict(zip(names, np.append(totals[1:], x.order_cost) / annuity, strict=True))
        return {"quantity": totals[0], **money, **gaps}


def compare(mix, small, order):
    forms = closed_forms(mix.model, small, order, at=mix.times)
    policy = mix.model.evaluate(**mix.times)
    values = mix.inputs | mix.prices | mix.times | {name: getattr(policy, name) for name in forms.equations}
    shares = np.linspace(-0.1, 0.1, 5) if small else [0]
    rows = [mix.integrated(values | {name: share * values[name] for name in small}) for share in shares]

    found = dict(forms) | {name: equation.lhs - equation.rhs for name, equation in forms.equations.items()}
    numbers = {sp.Symbol(name): sp.Float(value) for name, value in values.items()}
    for name in found.keys() & rows[0].keys():
        series = np.polynomial.polynomial.polyfit(shares, [row[name] for row in rows], len(shares) - 1)
        assert float(found[name].xreplace(numbers)) == approx(series[: order + 1].sum(), abs=2e-5), name
    return forms


@pytest.mark.parametrize("seed", range(12))
def test_a_mix_has_the_series_of_its_integration_and_no_integral(seed):
    mix = Mix(seed)
    forms = compare(mix, mix.small, order=1 + seed // 6 % 2)
    assert not forms.causes and not any(form.has(sp.Integral) for form in forms.values())


def test_a_mix_of_exponentials_and_polynomials_is_exact():
    mixes = (Mix(seed) for seed in range(1000) if seed % 6 in (0, 1, 4, 5))
    simple = ("theta", "theta if t > mu else 0")
    exact = (
        mix for mix in mixes if mix.laws["decay_rate"][0] in simple and FRACTIONS[2] not in mix.laws.values()
    )
    for mix, _ in zip(exact, range(4), strict=False):
        assert not compare(mix, [], order=0).causes


@pytest.mark.parametrize("seed", [18, 19])
def test_a_series_is_solved_within_its_reach(seed):
    """At cycles of over ten years, both series promise more profit than any policy makes."""
    mix = Mix(seed)
    true = mix.model.solve()
    best = closed_forms(mix.model, mix.small, order=2, at=true).model.solve()
    assert best.cycle == approx(true.cycle, rel=0.01) and best.profit == approx(true.profit, rel=0.001)


def test_an_optimum_beyond_its_reach_is_refused():
    mix = Mix(18)
    series = closed_forms(mix.model, mix.small, order=2).model
    with pytest.raises(NoOptimumError, match="that the model is far from having"):
        series.solve(cycle=Choose(100, 200))
