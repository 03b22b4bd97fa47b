"""The symbols of a rate that is given as text become the fields of its class."""

import pickle
from dataclasses import dataclass, fields, replace
from math import exp, sqrt

import pytest
from pytest import approx

from fuzzyinv import Choose, FuzzyModel, HorizonModel, RateModel, positive

pytestmark = pytest.mark.filterwarnings("error")


class Shop(RateModel):
    demand_rate = "a + b*t"
    decay_rate = "theta if t > mu else 0"
    holding_cost_rate = "h * stock"
    backlog_fraction = "exp(-delta * wait)"
    other_cost_rates = {"interest": "r * unit_cost * stock"}


class ByHand(RateModel):
    def demand_rate(self, t, stock):
        return 200 - 60 * t

    def decay_rate(self, t):
        return 0.1 if t > 0.3 else 0

    def holding_cost_rate(self, t, stock):
        return 1.2 * stock

    def backlog_fraction(self, wait):
        return exp(-0.5 * wait)

    def other_cost_rates(self, t, stock, sales):
        return {"interest": 0.4 * stock}


class Steady(RateModel):
    demand_rate = "D"
    holding_cost_rate = "h * stock"
    h = 1


PRICES = {"order_cost": 250, "backlog_cost": 3, "unit_cost": 2}
SHOP = Shop(a=200, b=-60, theta=0.1, mu=0.3, h=1.2, delta=0.5, r=0.2, **PRICES)


def own_fields(kind):
    return {each.name for each in fields(kind)} - {each.name for each in fields(HorizonModel)}


def test_text_gives_what_methods_do():
    assert own_fields(Shop) == {"a", "b", "theta", "mu", "h", "delta", "r"}
    policy = ByHand(**PRICES).evaluate(cycle=1, stockout=0.7)
    assert SHOP.evaluate(cycle=1, stockout=0.7).to_dict() == approx(policy.to_dict())
    assert pickle.loads(pickle.dumps(SHOP)) == SHOP


def test_a_symbol_may_have_a_default_and_be_fuzzy_or_a_decision():
    model = Steady(D=100, order_cost=8)
    assert (model.solve().cost, replace(model, h=4).solve().cost) == approx((40, 80))
    assert FuzzyModel(model, h="1~3~11").solve().cost == approx(80)
    assert replace(model, h=Choose(4, 9)).solve().cost == approx(80)


def test_a_symbol_may_be_declared_or_be_a_property():
    @dataclass(frozen=True, kw_only=True)
    class Declared(RateModel):
        D: float = positive("D", "units per unit time")
        T: float = 2
        demand_rate = "D * shape"
        holding_cost_rate = "h * stock"

        @property
        def h(self):
            return self.T**2

    assert own_fields(Declared) == {"D", "T", "shape"}
    assert Declared(D=50, shape=2, order_cost=8).solve().cost == approx(80)
    with pytest.raises(ValueError, match="D is -1"):
        Declared(D=-1, shape=2, order_cost=8)


def test_a_subclass_asks_only_for_the_symbols_that_it_still_reads():
    class Priced(Steady):
        demand_rate = "a - 4*p"

    class Doubled(Priced):
        def demand_rate(self, t, stock):
            return 2 * super().demand_rate(t, stock)

    class Fixed(Doubled):
        demand_rate = 100

        def holding_cost_rate(self, t, stock):
            return 4 * stock

    class Again(Priced):
        demand_rate = "D"

    class Spoiling(Steady):
        decay_rate = "1 / D"

    assert own_fields(type("Both", (Priced, Spoiling), {})) == {"a", "p", "h", "D"}
    assert own_fields(Priced) == own_fields(Doubled) == {"a", "p", "h"}
    assert own_fields(Again) == {"D", "h"} and own_fields(Fixed) == set()
    assert Doubled(a=70, p=5, order_cost=8).solve().cost == approx(40)
    assert Fixed(order_cost=8).solve().cost == approx(80)


def test_text_may_stand_in_a_mix_in_and_in_a_horizon():
    class Rising:
        demand_rate = "b * (start + t)"

    class Launch(Rising, Steady, HorizonModel):
        pass

    assert own_fields(Launch) == {"b", "h"}
    assert Launch(b=900, h=2, order_cost=9, horizon=1).solve().total_cost == approx(125.26, abs=0.005)


def test_text_reads_the_cycles_times():
    class Power(Steady):
        demand_rate = "2 * D * t / cycle"

    assert Power(D=100, order_cost=20).solve().cost == approx(2 * sqrt(20 * 200 / 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("D * t / T", "If that is the decision, write cycle"),
        ("D + start", "subclass HorizonModel"),
        ("D + noise", "noise, a name that the model keeps"),
        ("D * decay_rate", "decay_rate, a name that the model keeps"),
        ("D * season", "season, which is a method"),
    ],
)
def test_a_symbol_that_cannot_be_a_field_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        type("Meant", (Steady,), {"demand_rate": text, "season": lambda self, t: 1})
