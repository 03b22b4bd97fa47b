"""A subclass of a model is a frozen dataclass, with or without the decorator."""

import inspect
import pickle
from dataclasses import FrozenInstanceError, dataclass, field, fields, make_dataclass, replace
from math import inf, sqrt

import numpy as np
import pytest
from pytest import approx

from fuzzyinv import Choose, FuzzyModel, Model, Perishable, Policy, RateModel, formula, positive, price

pytestmark = pytest.mark.filterwarnings("error")

WITH_BACKLOG = 40 * sqrt(3 / 4)  # the textbook cost, √(2KDh·b/(h + b))


class Base(RateModel):
    def demand_rate(self, t, stock):
        return 100

    def holding_cost_rate(self, t, stock):
        return stock


class Undecorated(Base):
    backlog_cost: float = 3


@dataclass(frozen=True, kw_only=True)
class Unannotated(Base):
    backlog_cost = 3
    colour: str = "red"


class Patient:
    backlog_cost = 3


class Mixed(Patient, Base):
    pass


class Grandchild(Undecorated):
    order_cost = 1


class BuiltIn(Perishable):
    demand, holding_cost, backlog_cost = 100, 1, 3


class Declared(Base):
    backlog_cost = price("b", "per unit short", 3, infinite=True)


class Sibling(Base):
    pass


class Diamond(Sibling, Undecorated):
    pass


KINDS = [Undecorated, Unannotated, Mixed, Grandchild, BuiltIn, Declared, Diamond]


@pytest.mark.parametrize("kind", KINDS)
def test_a_value_in_the_class_body_is_the_fields_default(kind):
    model = kind(order_cost=8)
    assert model.solve().cost == approx(WITH_BACKLOG)
    assert kind(order_cost=8, backlog_cost=inf).solve().cost == approx(40)
    assert replace(model, backlog_cost=inf).solve().cost == approx(40)
    assert pickle.loads(pickle.dumps(model)) == model
    assert FuzzyModel(model, order_cost="4~8~12").solve().cost == approx(WITH_BACKLOG)
    with pytest.raises(FrozenInstanceError):
        model.backlog_cost = 1


def test_such_a_value_is_checked_and_may_be_a_decision():
    class Negative(Base):
        order_cost = -8

    class Open(Base):
        order_cost = Choose(8, 20)

    with pytest.raises(ValueError, match="order_cost is -8"):
        Negative()
    assert Open().solve().cost == approx(40)


@pytest.mark.parametrize("base", [Base, BuiltIn])
def test_a_post_init_that_does_not_call_its_bases_is_named(base):
    class Forgetful(base):
        def __post_init__(self):
            pass

    with pytest.raises(ValueError, match=r"Forgetful.__post_init__ must call super\(\)"):
        Forgetful(order_cost=8).solve()


@pytest.mark.parametrize(
    "decorate",
    [
        lambda kind: kind,
        dataclass(frozen=True, kw_only=True),
        dataclass(frozen=True, kw_only=True, slots=True),
    ],
)
def test_annotated_names_are_checked_fields(decorate):
    @decorate
    class Lots(Model):
        demand: float = positive("D", "units per unit time")
        stock: float
        sizes: list = field(default_factory=lambda: [8])
        decisions: dict = {"Q": Choose(0, 30)}

        def evaluate(self, *, Q):
            return self.sizes[0] * self.demand / Q + self.stock * Q

    assert [each.name for each in fields(Lots)] == list(inspect.signature(Lots).parameters)
    assert list(inspect.signature(Lots).parameters) == ["demand", "stock", "sizes"]
    model = Lots(demand=100, stock=2)
    assert (model.solve().Q, replace(model, stock=0.5).solve().Q) == approx((20, 30))
    assert model == Lots(demand=100, stock=2) != Lots(demand=100, stock=3)
    with pytest.raises(ValueError, match="demand is -1"):
        Lots(demand=-1, stock=2)
    with pytest.raises(TypeError, match="stock"):
        Lots(demand=1)


def test_a_plain_mix_in_may_declare_a_field():
    class Holding:
        h: float

        def holding_cost_rate(self, t, stock):
            return self.h * stock

    class Shop(Holding, Base):
        pass

    assert Shop(order_cost=8, h=4).solve().cost == approx(80)


def test_a_default_may_be_a_list_or_an_array():
    class Items(BuiltIn):
        demand = np.array([100, 400])

    assert Items(order_cost=8).solve().cost == approx([WITH_BACKLOG, 2 * WITH_BACKLOG])


def test_make_dataclass_takes_a_model_as_its_base():
    members = {"holding_cost_rate": lambda self, t, stock: self.h * stock}
    kind = make_dataclass("Made", ["h"], bases=(Base,), namespace=members, frozen=True, kw_only=True)
    assert kind(order_cost=8, h=4).solve().cost == approx(80)


def test_a_grandchild_keeps_the_range_of_the_cycle_and_the_stockout():
    class Bounded(Base):
        decisions = {"cycle": Choose(0, 5)}

    class Short(Bounded):
        backlog_cost = 1

    assert Short(order_cost=8).solve().cost == approx(sqrt(800))


ONLY_FOR_A_TYPE_CHECKER = """
from typing import TYPE_CHECKING
if TYPE_CHECKING:
    from decimal import Decimal

class Typed(Base):
    h: Decimal = 4
    def holding_cost_rate(self, t: Decimal, stock: Decimal) -> Decimal:
        return self.h * stock

class Own(Model):
    def evaluate(self, *, Q: Decimal) -> Decimal:
        return 800 / Q + 2 * Q

def cost(Q: Decimal, n: int = 2) -> Decimal:
    return 800 / Q + len(range(n)) * Q
"""


@pytest.mark.skipif("sys.version_info < (3, 14)", reason="older Pythons evaluate annotations at once")
def test_an_annotation_may_name_what_only_a_type_checker_imports():
    names = {"Base": Base, "Model": Model}
    exec(ONLY_FOR_A_TYPE_CHECKER, names)
    for model in (names["Typed"](order_cost=8), names["Own"](), formula(names["cost"], Q=Choose(0, inf))):
        assert model.solve().cost == approx(80)


def test_a_range_for_the_cycle_leaves_the_stockout_free():
    class Short(Undecorated):
        decisions = {"cycle": Choose(0, 0.3)}

    assert Short(order_cost=8).solve().cost == approx(8 / 0.3 + 100 * 0.3 / 2 * 3 / 4)


def test_a_policys_sums_follow_a_part_that_is_replaced():
    class Dearer(BuiltIn):
        def evaluate(self, **decisions):
            policy = super().evaluate(**decisions)
            return replace(policy, holding=2 * policy.holding)

    assert Dearer(order_cost=8, backlog_cost=inf).solve().cost == approx(sqrt(2 * 8 * 100 * 2))
    policy = Policy(ordering=3, holding=4, revenue=10)
    assert (replace(policy, holding=5).profit, replace(policy, cost=1).profit) == (2, 9)
    assert replace(Policy(holding=4, cost=9), holding=5).cost == 9
