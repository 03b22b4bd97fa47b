"""What a user writes in a model is obeyed, or they are told that it is not."""

import pickle
from dataclasses import FrozenInstanceError, dataclass, replace
from math import inf, sqrt

import pytest
from pytest import approx

from fuzzyinv import Choose, FuzzyModel, Model, Perishable, Policy, RateModel, formula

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


@pytest.mark.parametrize("kind", [Undecorated, Unannotated, Mixed, Grandchild, BuiltIn])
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
    ("entry", "meant"),
    [
        ("Constraints", "constraints"),
        ("contraints", "constraints"),
        ("constraint_2", "constraints"),
        ("Profit", "profit"),
        ("proft", "profit"),
    ],
)
def test_an_entry_that_looks_like_one_that_is_obeyed_gets_a_warning(entry, meant):
    class Own(Model):
        def evaluate(self, *, Q):
            return Policy(cost=800 / Q + Q / 2, **{entry: 10 - Q})

    for model in (formula(lambda Q: {"cost": 800 / Q + Q / 2, entry: 10 - Q}, Q=Choose(0, inf)), Own()):
        with pytest.warns(UserWarning, match=f'{entry}.*name it "{meant}"'):
            assert model.solve().Q == approx(40)


def test_ordinary_entries_get_none(recwarn):
    entries = dict.fromkeys(["TC", "price", "production", "profit_margin", "lost", "costs", "constant"], 1)
    formula(lambda Q: {"cost": 800 / Q + Q / 2, **entries}, Q=Choose(0, inf)).solve()
    assert not recwarn.list
