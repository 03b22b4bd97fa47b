"""What a user states in a model is obeyed, or refused with the name that was meant. No right program is."""

from dataclasses import FrozenInstanceError, asdict, dataclass, field, replace
from functools import cache, cached_property, partial
from math import inf, sqrt
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from fuzzyinv import Choose, FuzzyModel, HorizonModel, Model, Perishable, Policy, RateModel, formula, positive

pytestmark = pytest.mark.filterwarnings("error")

WITH_DECAY = 195.24  # the least cost of `Base`, with order_cost=50, a decay of 0.5 and spoilage_cost=5


class Base(RateModel):
    def demand_rate(self, t, stock):
        return 100

    def holding_cost_rate(self, t, stock):
        return stock


class Seasons(Base, HorizonModel):
    pass


class BuiltIn(Perishable):
    demand, holding_cost = 100, 1


class Lots(Model):
    order_cost: float
    backlog_cost: float = 1

    def evaluate(self, *, Q):
        return 100 * self.order_cost / Q + self.backlog_cost * Q / 2


def rate(self, t):
    return 0.5


def subclass(base, **members):
    return type("Meant", (base,), members)


@pytest.mark.parametrize(
    ("base", "name", "member", "meant"),
    [
        (Base, "deterioration_rate", rate, "decay_rate"),
        (Base, "deterioration_rate", "theta * t", "decay_rate"),
        (Base, "deterioation_rate", rate, "decay_rate"),
        (Base, "decayRate", rate, "decay_rate"),
        (Base, "theta", rate, "decay_rate"),
        (Base, "decay", field(default=0.5), "decay_rate"),
        (Base, "decay", 0.5, "decay_rate"),
        (Base, "ameliorating_rate", rate, "amelioration_rate"),
        (Base, "backlogging_rate", rate, "backlog_fraction"),
        (Base, "other_cost_rate", {"interest": "stock"}, "other_cost_rates"),
        (Base, "order_costs", rate, "other_order_costs"),
        (Base, "shortage_cost", 2, "backlog_cost"),
        (Base, "shortage_cost", property(rate), "backlog_cost"),
        (Base, "stockout_cost", 2, "backlog_cost"),
        (Base, "rot_rate", rate, "decay_rate"),
        (Base, "backlog_costs", 2, "backlog_cost"),
        (Base, "discount_rate", 0.1, "to subclass HorizonModel"),
        (Base, "shelf_life", 0.2, "decisions = "),
        (Base, "holding_cost", 2, "holding_cost_rate to read self.holding_cost"),
        (Base, "deterioration", lambda self: 0.5, "decay_rate"),
        (Base, "space_constraint", lambda self, policy: [], "constraints"),
        (Base, "transport_cost", lambda self, quantity: 5, "other_order_costs"),
        (Base, "carbon_cost_rate", lambda self, t, stock: 5, "other_cost_rates"),
        (BuiltIn, "backlog_fraction", lambda self, wait: 0.5, "to subclass RateModel"),
        (Seasons, "spoilage_rate", rate, "decay_rate"),
        (Seasons, "planning_horizon", 5, "horizon"),
        (BuiltIn, "decay_rate", rate, "decay?"),
        (BuiltIn, "shortage_cost", 2, "backlog_cost"),
        (BuiltIn, "constraint", lambda self, policy: [], "constraints"),
        (Lots, "bounds", {"Q": Choose(0, 5)}, "decisions"),
        (Lots, "decision", {"Q": Choose(0, 5)}, "decisions"),
        (Lots, "__postinit__", rate, "__post_init__"),
    ],
)
def test_another_word_for_what_the_model_obeys_is_refused(base, name, member, meant):
    parent = subclass(base, **{name: member})
    for kind in (parent, parent, subclass(parent, order_cost=8)):
        with pytest.raises(ValueError, match=f"Meant.{name} would be ignored") as caught:
            kind(order_cost=8)
        assert f"Did you mean {meant}" in str(caught.value)


def times_once(self):
    Seasons.__post_init__(self)
    self.level = 10 + self.start


@pytest.mark.parametrize(
    ("base", "members", "message"),
    [
        (Base, {"backlog_cost": rate}, "backlog_cost is a field"),
        (BuiltIn, {"decay": cached_property(rate)}, "decay is a field"),
        (Base, {"__annotations__": {"backlog_cost": 3}}, "as in backlog_cost = 3"),
        (Base, {"__annotations__": {"decay_rate": float}}, "is a rate, so it cannot be a field"),
        (Lots, {"constraints": [30]}, "must be a method"),
        (Lots, {"noise": field(default=0.1)}, "keeps the name noise"),
        (Lots, {"decisions": field(default_factory=dict)}, "decisions must give ranges"),
        (Lots, {"Q": Choose(0, 30)}, r"solve\(Q=…\)"),
        (BuiltIn, {"cycle": 2}, r"solve\(cycle=…\)"),
        (Base, {"cycle": field(default=2), "decay_rate": lambda self, t: self.cycle}, r"solve\(cycle=…\)"),
        (Seasons, {"start": 3, "decay_rate": lambda self, t: self.start}, "would hide the cycle's start"),
        (Base, {"decisions": {"T": Choose(0, 5)}}, "'T' is not a decision .* cycle"),
        (Lots, {"decisions": {"Q": (0, 5)}}, r"write Choose\(low, high\)"),
        (Base, {"demand_rate": lambda self, t, stock, T=1: t / T}, "T of .* never be given a value"),
        (Base, {"stockout": 0.5}, r"solve\(stockout=…\)"),
        (Base, {"demand_rate": lambda self, t, T: t / T}, "T of .* value of stock.*read self.cycle"),
        (Base, {"demand_rate": lambda self, t: t}, r"Write demand_rate\(self, t, stock\)"),
        (Base, {"demand_rate": lambda self, t, unit_cost: 9}, "read self.unit_cost"),
        (Base, {"backlog_fraction": lambda self, t: 1}, "t of .* value of wait"),
        (Base, {"holding_cost_rate": lambda self, stock, t: stock}, r"Write .*\(self, t, stock\)"),
        (Base, {"revenue_rate": lambda self, t, stock: stock}, "stock of .* value of sales"),
        (Base, {"other_cost_rates": lambda self, t, sold, inventory: {}}, "sold of .* value of stock"),
        (Seasons, {"__post_init__": times_once}, "__post_init__ reads self.start"),
        (Seasons, {"level": cache(lambda self: self.cycle)}, "level reads self.cycle"),
        (
            Base,
            {"amelioration_rate": rate, "decay_rate": lambda self, t: 1 - self.amelioration_rate(t)},
            "count twice",
        ),
    ],
)
def test_what_would_be_dropped_or_misread_is_refused(base, members, message):
    with pytest.raises(ValueError, match=message):
        subclass(base, **members)(order_cost=8)


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        (Base, {"shortage_cost": 2}, "Base has no field shortage_cost. Did you mean backlog_cost?"),
        (Base, {"decay": 0.5}, "Did you mean decay_rate, in the body of the class?"),
        (Base, {"cycle": 0.5}, "use solve(cycle=…)"),
        (BuiltIn, {"holdingcost": 2}, "Did you mean holding_cost?"),
        (subclass(Base, holding_cost_rate="h*I"), {"h": 2}, "value for I. If I is the stock, write stock"),
    ],
)
def test_a_keyword_that_is_unknown_or_missing_gets_advice(kind, given, message):
    with pytest.raises(TypeError) as caught:
        kind(order_cost=8, **given)
    assert message in str(caught.value)


def test_a_misnamed_rate_is_not_read_by_overriding_it():
    class Meant(subclass(Base, deterioration_rate=rate)):
        def deterioration_rate(self, t):
            return 2 * super().deterioration_rate(t)

    with pytest.raises(ValueError, match="Did you mean decay_rate"):
        Meant(order_cost=8)


def test_constraints_that_return_nothing_are_refused():
    with pytest.raises(ValueError, match="constraints holds None"):
        subclass(Lots, constraints=lambda self, policy: None)(order_cost=8).solve()


def test_a_mix_in_that_stands_last_is_refused():
    class Spoiling:
        decay_rate = rate

    with pytest.raises(ValueError, match="decay_rate would be ignored.*Put that class first"):
        type("Meant", (Base, Spoiling), {})(order_cost=8)


def test_an_attribute_that_a_copy_would_lose_is_refused():
    model = subclass(Base, h=1, holding_cost_rate=lambda self, t, stock: self.h * stock)(order_cost=8)
    with pytest.raises(FrozenInstanceError, match="h is not a field.*h: float"):
        model.h = 4
    with pytest.raises(FrozenInstanceError, match=r"replace\(model, order_cost=…\)"):
        model.order_cost = 4


@pytest.mark.parametrize("base", [Base, Seasons, BuiltIn, Lots])
@pytest.mark.parametrize(("name", "member"), [("interest", 0.1), ("price", Choose(0, 30)), ("weibull", rate)])
def test_any_other_input_or_rate_that_nothing_reads_gets_a_warning(base, name, member):
    with pytest.warns(UserWarning, match=f"Meant.{name} is ignored, since nothing reads it"):
        subclass(base, **{name: member})(order_cost=8)


def returning(**entries):
    """A formula, and a class, that return these entries beside their cost."""

    class Own(Model):
        def evaluate(self, *, Q):
            return Policy(cost=800 / Q + Q / 2, **entries)

    return formula(lambda Q: {"cost": 800 / Q + Q / 2, **entries}, Q=Choose(0, inf)), Own()


@pytest.mark.parametrize(
    ("entry", "value", "meant"),
    [
        *((name, 1, "constraints") for name in ("Constraints", "constraint", "contraints", "constraint_2")),
        *((name, [1], "constraints") for name in ("subject to", "st", "s.t.", "cons", "g", "limits")),
        ("space_constraint", 1, "constraints"),
        ("feasible", True, "constraints"),
        *((name, 1, "profit") for name in ("Profit", "proft", "total_profit", "profit per year")),
    ],
)
def test_an_entry_that_looks_like_one_that_is_obeyed_is_refused(entry, value, meant):
    for model in returning(**{entry: value}):
        for action in (model.solve, partial(model.evaluate, Q=1)):
            with pytest.raises(ValueError, match=f'{entry}.*name it "{meant}"'):
                action()


@pytest.mark.parametrize(
    "entries",
    [
        dict.fromkeys(["TC", "price", "production", "profit_margin", "lost", "costs", "constant", "g"], 1),
        {"quantities": [1, 2], "constraints": [1], "slack": [1]},
        {"profit": 3, "gross_profit": 4},
    ],
)
def test_other_entries_are_reported(entries):
    for model in returning(**entries):
        assert entries.keys() - {"constraints"} <= model.evaluate(Q=1).to_dict().keys()


def test_a_number_beside_the_parts_of_a_cost_is_refused_unless_it_is_a_decision():
    class Forgetful(Model):
        def evaluate(self, *, Q):
            return Policy(Q=Q, ordering=8 / Q, holding=Q, transport=Q)

    for action in (Forgetful().solve, partial(Forgetful().evaluate, Q=1)):
        with pytest.raises(ValueError, match="transport would not be added.*parts="):
            action()

    def told(Q):
        return Policy(Q=Q, mode="sea", ordering=8 / Q, parts={"transport": 2 * Q}, others={"net_profit": 1})

    assert formula(told, Q=Choose(0, inf)).solve().cost == approx(8)


h = 1


def test_a_rate_that_reads_a_global_variable_in_place_of_the_field_gets_a_warning():
    class Meant(Base):
        h: float

        def holding_cost_rate(self, t, stock):
            return h * stock

    with pytest.warns(UserWarning, match="Meant.h is ignored"):
        Meant(order_cost=8, h=2)


def inner(model):
    return model.decay


def outer(model):
    return inner(model)


class Law:
    def __call__(self, model):
        return model.decay


LAW, LAWS, TOOLS = Law(), {"constant": outer}, SimpleNamespace(read=inner)


@pytest.mark.parametrize(
    "decay_rate",
    [
        lambda self, t: self.decay if t < 1e9 else 0,
        lambda self, t: 0.5 if t < 1e9 else self.decay,
        lambda self, t: sum(self.decay for _ in range(1)),
        lambda self, t: 0.5 if t < 1e9 else outer(self),
        lambda self, t: 0.5 if t < 1e9 else LAWS["constant"](self),
        lambda self, t: 0.5 if t < 1e9 else partial(outer, self)(),
        lambda self, t: LAW(self),
        lambda self, t: TOOLS.read(self) * self.cycle / self.cycle,
        lambda self, t: getattr(self, "decays"[:-1]),
        lambda self, t: asdict(self)["decays"[:-1]],
        lambda self, t: vars(self)["decays"[:-1]],
    ],
)
def test_a_field_may_be_read_in_any_way(decay_rate):
    model = subclass(Base, decay=field(default=0.5), decay_rate=decay_rate)(order_cost=50, spoilage_cost=5)
    assert model.evaluate(cycle=0.4).quantity == approx(200 * np.expm1(0.2))


WITH_NO_SOURCE = """
decay = 0.5
def inner(model): return model.decay
def outer(model): return inner(model)

class Right(Base):
    decay: float = decay
    def decay_rate(self, t): return outer(self)

class Wrong(Base):
    decay: float = decay
"""


def test_a_class_needs_no_source():
    names = {"Base": Base}
    exec(WITH_NO_SOURCE, names)
    assert names["Right"](order_cost=50, spoilage_cost=5).solve().cost == approx(WITH_DECAY, abs=0.005)
    with pytest.raises(ValueError, match="Did you mean decay_rate"):
        names["Wrong"](order_cost=50)


@pytest.mark.parametrize(
    "method",
    [
        lambda self, time, inventory, sold, rate=0.5: {"carbon": rate * inventory},
        lambda self, t, q, _: {"carbon": 0.5 * q},
        lambda self, *point: {"carbon": 0.5 * point[1]},
        staticmethod(lambda t, I, sales: {"carbon": 0.5 * I}),
        cache(lambda self, t, stock, sales: {"carbon": 0.5 * stock}),
    ],
)
def test_the_arguments_of_a_rate_may_have_other_names(method):
    assert subclass(Base, other_cost_rates=method)(order_cost=8).evaluate(cycle=1).carbon == approx(25)


@pytest.mark.parametrize("base", [Base, Seasons])
@pytest.mark.parametrize("members", [{"backlog_fraction": "1 / (1 + 0.5*wait)"}, {"lost_sale_cost": 1.5}])
def test_a_shortage_with_no_backlog_cost_is_not_solved(base, members):
    model = subclass(base, **members)(order_cost=50)
    for unsolved in (model, FuzzyModel(model, order_cost="40~50~70")):
        with pytest.raises(ValueError, match=f"{next(iter(members))} would be ignored.*Give a backlog_cost"):
            unsolved.solve()


def test_such_a_model_still_evaluates_a_cycle_with_no_shortage():
    assert subclass(Base, lost_sale_cost=1.5)(order_cost=50).evaluate(cycle=1).cost == approx(100)


def test_a_default_assigned_to_the_class_later_is_refused():
    kind = subclass(Base, order_cost=50)
    kind.order_cost = 8
    with pytest.raises(ValueError, match="assigned after the class was defined"):
        kind()


def test_shortage_may_be_forbidden_in_a_model_that_states_who_would_wait():
    kind = subclass(Base, backlog_fraction=lambda self, wait: 1 / (1 + 0.5 * wait))
    model = kind(order_cost=50, lost_sale_cost=1.5, backlog_cost=inf)
    assert model.solve().cost == approx(100)
    assert replace(model, backlog_cost=0).solve().cost == approx(59.35, abs=0.005)


def test_other_right_programs_are_neither_refused_nor_warned_of():
    @dataclass(frozen=True, kw_only=True)
    class Shop(Base):
        shortage_cost: float = 2
        LONGEST, THETA, paper, _scratch = 3, 0.1, "Smith (2020)", 1
        decisions = {"cycle": Choose(0, LONGEST)}

        def theta(self, t):
            return 0.1

        decay_rate = theta

        def amelioration_rate(self, t):
            return 0.05

        def other_cost_rates(self, t, stock, sales):
            return {"penalty": self.shortage_cost, "feed": self.amelioration_rate(t) * stock}

        def revenue(self, policy):
            return 3 * policy.quantity

        def holding_cost(self, policy):
            return policy.holding

        def total_cost(self, quantity):
            return self.evaluate(cycle=quantity / 100).cost

    class Cooled(Shop):
        def __post_init__(self):
            super().__post_init__()
            self.share = 0.5

        def decay_rate(self, t):
            return self.share * super().decay_rate(t)

    class Whole(Model):
        K: float = 8

        def evaluate(self, *, Q):
            return sum(asdict(self).values()) / Q + Q

    assert Cooled(order_cost=8).solve().cost == approx(sqrt(2 * 8 * 100 * 1.05) + 2)
    assert Whole().solve().Q == approx(sqrt(8))
    assert subclass(Base, decay_rate=np.expm1)(order_cost=8).evaluate(cycle=1).quantity > 100
    model = formula(lambda Q, stock=1, shape=4, theta=0: stock / Q + shape * Q, Q=Choose(0, inf))
    assert model.solve().Q == approx(0.5)


def test_a_decorator_with_no_kw_only_takes_fields_in_order():
    @dataclass(frozen=True)
    class InOrder(Model):
        demand: float = positive("D", "units per unit time")
        order_cost: float = 8

        def evaluate(self, *, Q):
            return self.demand * self.order_cost / Q + Q / 2

    assert InOrder(25, 2).solve().cost == InOrder(25, order_cost=2).solve().cost == approx(10)
    with pytest.raises(TypeError):
        InOrder(25, demand=25)
