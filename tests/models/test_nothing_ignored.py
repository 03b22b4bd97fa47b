"""What a user writes in a model is obeyed, or they are told that it is not."""

import pickle
from dataclasses import FrozenInstanceError, asdict, dataclass, field, replace
from functools import cached_property
from math import inf, sqrt

import pytest
from pytest import approx

from fuzzyinv import Choose, FuzzyModel, HorizonModel, Model, Perishable, Policy, RateModel, formula, price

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


class Seasons(Base, HorizonModel):
    pass


@dataclass(frozen=True, kw_only=True)
class Lots(Model):
    order_cost: float
    backlog_cost: float = 1

    def evaluate(self, *, Q):
        return 100 * self.order_cost / Q + self.backlog_cost * Q / 2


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
        ("constraint", "constraints"),
        ("contraints", "constraints"),
        ("constraint_2", "constraints"),
        ("subject_to", "constraints"),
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


def rate(self, t):
    return 0.1


@pytest.mark.parametrize("base", [Base, Seasons, BuiltIn, Lots])
@pytest.mark.parametrize(
    ("name", "member", "reason"),
    [
        ("backlog_cost", price("b", "", 3), "that is a field"),
        ("backlog_cost", field(default=3), "that is a field"),
        ("backlog_cost", rate, "that is a field"),
        ("interest_rate", 0.1, "nothing reads it"),
        ("Q", Choose(0, 30), "nothing reads it"),
        ("weibull", rate, "nothing reads it"),
        ("freight", lambda self, quantity: 5, "nothing reads it"),
        ("bounds", {}, "Did you mean decisions"),
        ("__postinit__", rate, "Did you mean __post_init__"),
        ("constraints", [30], "that must be a method"),
    ],
)
def test_what_has_no_effect_gets_a_warning_in_every_kind_of_model(base, name, member, reason):
    with pytest.warns(UserWarning, match=f"Meant.{name} is ignored.*{reason}"):
        type("Meant", (base,), {name: member})(order_cost=8)


def test_a_colon_is_no_assignment_and_a_number_is_no_rate():
    class Meant(Base):
        backlog_cost: 3
        revenue_rate = 500

        @cached_property
        def unit_cost(self):
            return 2

    with pytest.warns(UserWarning) as caught:
        Meant(order_cost=8)
    assert {str(w.message).split()[0] for w in caught} == {
        "Meant.backlog_cost",
        "Meant.revenue_rate",
        "Meant.unit_cost",
    }


h = 1


def test_a_rate_that_reads_a_global_variable_in_place_of_the_field_gets_a_warning():
    @dataclass(frozen=True, kw_only=True)
    class Meant(Base):
        h: float

        def holding_cost_rate(self, t, stock):
            return h * stock

    with pytest.warns(UserWarning, match="Meant.h is ignored"):
        Meant(order_cost=8, h=2)


def test_a_mix_in_that_stands_last_gets_a_warning():
    class Spoiling:
        def decay_rate(self, t):
            return 0.1

    with pytest.warns(UserWarning, match="decay_rate is ignored, since its class stands after RateModel"):
        type("Meant", (Base, Spoiling), {})(order_cost=8)


def test_an_attribute_that_a_copy_would_lose_gets_a_warning():
    class Own(Base):
        def __init__(self, h=1, **fields):
            super().__init__(**fields)
            self.h = h

    with pytest.warns(UserWarning, match="Own.h is not a field, so it is lost"):
        Own(h=2, order_cost=8)


def test_decisions_with_an_annotation_are_refused():
    @dataclass(frozen=True, kw_only=True)
    class Meant(Lots):
        decisions: dict = field(default_factory=lambda: {"Q": Choose(0, 30)})

    with pytest.raises(ValueError, match="with no annotation"):
        Meant(order_cost=8)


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


def spoilage(model):
    return model.theta


@pytest.mark.filterwarnings("error")
def test_a_right_program_gets_no_warning():
    def more(model):
        return model.extra

    @dataclass(frozen=True, kw_only=True)
    class Shop(Base):
        theta: float = 0.1
        decay: float = 0.2
        extra: float = 0.3
        LONGEST, paper = 3, "Smith (2020)"
        decisions = {"cycle": Choose(0, LONGEST)}

        def decay_rate(self, t):
            return spoilage(self) + self.decay + more(self)

        def total_cost(self, T):
            return self.evaluate(cycle=T).cost

        def solver(self):
            return self.solve()

    class Cooled(Shop):
        def __post_init__(self):
            super().__post_init__()
            self.share = 0.5

        def decay_rate(self, t):
            return self.share * super().decay_rate(t)

    @dataclass(frozen=True, kw_only=True)
    class Whole(Model):
        K: float = 8

        def evaluate(self, *, Q):
            return sum(asdict(self).values()) / Q + Q

    class Plain(Model):
        def evaluate(self, *, quantity):
            return 1 / quantity + quantity

    Cooled(order_cost=8), Whole(), Plain()
    formula(lambda Q, decision=1, constraint=2: decision / Q + constraint * Q, Q=Choose(0, inf))
