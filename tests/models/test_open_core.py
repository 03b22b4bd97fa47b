"""A user's own subclass of `Model`, or of a built-in model, gets all that the built-in ones have."""

import pickle
from dataclasses import replace
from math import inf, sqrt

import pytest
from examples import AGING, PERISHABLE, PRODUCTION, SEASON, WAREHOUSES, as_rates
from pytest import approx
from stated import Lots

from fuzzyinv import Choose, FuzzyModel, Model, Perishable, Policy, RateModel, formula, refuse
from fuzzyinv.models.result import LazyDetails
from fuzzyinv.numerics import progress
from fuzzyinv.papers import mandal


def test_the_decisions_are_the_arguments_of_evaluate():
    best = Lots(demand=100).solve()
    assert (best.lot, best.space, best.cost, best.cycle) == (approx(40), approx(20), approx(40), None)
    assert sum(best.parts.values()) == approx(best.cost)
    assert pickle.loads(pickle.dumps(best)) == best and replace(best, cost=1).space == best.space


def test_a_models_own_refusal_is_an_edge_on_which_the_optimum_may_lie():
    class Small(Lots):
        def evaluate(self, *, lot):
            refuse(lot > 25, "a lot of {lot} does not fit", lot=lot)
            return super().evaluate(lot=lot)

    assert Small(demand=100).solve().lot == approx(25)


@pytest.mark.parametrize(
    "base", [Perishable, type(as_rates(Perishable(demand=100, order_cost=8, holding_cost=1)))]
)
def test_an_overridden_evaluate_is_what_solve_minimises(base):
    class Taxed(base):
        def evaluate(self, *, cycle, stockout=None):
            policy = super().evaluate(cycle=cycle, stockout=stockout)
            return replace(policy, cost=policy.cost + 1000 / cycle)

    model = Taxed(order_cost=8, **({} if issubclass(base, RateModel) else {"demand": 100, "holding_cost": 1}))
    assert model.solve().cost == approx(sqrt(2 * 1008 * 100), rel=1e-10)
    assert FuzzyModel(model, order_cost="2~8~44").solve().cost == approx(sqrt(2 * 1013 * 100), rel=1e-8)


def test_a_built_in_model_takes_constraints():
    class Small(Perishable):
        def constraints(self, policy):
            return [30 - policy.quantity]

    model = Small(demand=100, order_cost=8, holding_cost=1)
    best = model.solve()
    assert best.quantity == approx(30) and best.feasible and len(best.constraints) == 1
    assert model.evaluate(cycle=0.5).constraints == (-20,)


class Cramped(Lots):
    room: float = 30

    def constraints(self, policy):
        return [self.room - policy.lot]


class Taxed(Cramped):
    def evaluate(self, lot):
        return super().evaluate(lot=lot).cost + 1


class Rechecked(Lots):
    def constraints(self, policy):
        return [30 - 2 * self.evaluate(lot=policy.lot).space]


class Shelved(RateModel):
    demand_rate, holding_cost_rate = 100, "stock"
    room: float

    def constraints(self, policy):
        return [self.room - policy.quantity]


@pytest.mark.parametrize(
    "evaluate",
    [
        lambda lot: pickle.loads(pickle.dumps(Cramped(demand=100))).evaluate(lot=lot),
        lambda lot: Rechecked(demand=100).evaluate(lot=lot),
        lambda lot: Taxed(demand=100).evaluate(lot),
        lambda lot: Shelved(order_cost=8, room=Choose(0, 99)).evaluate(cycle=lot / 100, room=30),
        lambda lot: formula(lambda Q: {"cost": Q, "constraints": [30 - Q]}, Q=Choose(0, 99)).evaluate(Q=lot),
    ],
)
def test_evaluate_holds_the_constraints_and_shows_a_breach(evaluate):
    within, beyond = evaluate(25), evaluate(50)
    assert (*within.constraints, *beyond.constraints) == approx((5, -20))
    assert within.feasible and "feasible" not in repr(within) + within._repr_html_()
    assert not beyond.feasible and "feasible=False" in repr(beyond) and "Not feasible" in beyond._repr_html_()


def test_details_are_attributes_that_are_computed_when_asked_for_and_not_printed():
    calls = []

    def count():
        calls.append(1)
        return {"sold": 7}

    policy = replace(Policy(cost=3, details=LazyDetails(count)), caveat="sampled")
    assert repr(policy) == "Policy(cost=3, caveat='sampled')" and not hasattr(policy, "other") and not calls
    assert (policy.sold, policy.sold, len(calls)) == (7, 7, 1) and not hasattr(policy, "lost")
    assert policy.to_dict() == {"cost": 3} and policy == Policy(cost=3)


@pytest.mark.parametrize(
    "model", [AGING, WAREHOUSES, PRODUCTION, PERISHABLE, replace(PERISHABLE, backlog_cost=5), as_rates(AGING)]
)
def test_the_cycle_takes_a_range(model):
    best = model.solve()
    assert model.solve(cycle=Choose(0, 3 * best.cycle)).cost == approx(best.cost, rel=1e-9)
    longer = model.solve(cycle=Choose(1.5 * best.cycle, inf))
    assert longer.cost == approx(model.solve(cycle=1.5 * best.cycle).cost, rel=1e-9)
    assert longer.at_bounds == ("cycle",)


def test_any_decision_can_be_fixed():
    backlog = Perishable(demand=100, order_cost=8, holding_cost=1, backlog_cost=3)
    assert backlog.solve(stockout=0.1).cycle == approx(sqrt(0.1**2 + 2 * (8 + 0.5) / 300))
    assert backlog.solve(cycle=1, stockout=Choose(0, 0.5)).at_bounds == ("stockout",)
    assert AGING.solve(quantity=100) == AGING.evaluate(quantity=100)
    assert PRODUCTION.solve(stop=PRODUCTION.solve().stop).cost == approx(PRODUCTION.solve().cost, rel=1e-10)
    assert SEASON.solve(orders=3).total_cost == SEASON.with_orders(3).total_cost
    assert SEASON.solve(orders=Choose(range(1, 5))).at_bounds == ("orders",)
    assert replace(PERISHABLE, shelf_life=0.01).solve().at_bounds == ("cycle",)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: replace(PERISHABLE, decay=Choose(0, 1)), "to decide it, use RateModel or formula"),
        (lambda: PERISHABLE.solve(quantity=5), "'quantity' is not a decision of Perishable"),
        (lambda: replace(PERISHABLE, demand=[1, 2]).solve(cycle=Choose(0, 1)), "one item"),
        (lambda: Lots(demand=100, order_cost=(3, 5, 7)), "order_cost is .*fuzzy inputs go to FuzzyModel"),
        (lambda: Lots(demand=1).stock(0, None), "no stock curve"),
        (lambda: type("Bare", (Model,), {})(), "must define evaluate"),
        (lambda: Policy(cycle=1), "needs cost, profit or parts"),
        (lambda: Policy(cycle=1, parts={"cycle": 2}), "'cycle' is used twice"),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()


def test_long_work_shows_progress(monkeypatch, capsys):
    monkeypatch.delenv("FUZZYINV_PROGRESS")
    monkeypatch.setattr(progress, "PATIENCE", inf)
    Lots(demand=1).solve()
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "PATIENCE", -1)
    Lots(demand=1).solve()
    assert "solving Lots" in capsys.readouterr().err


def test_a_papers_own_model_keeps_its_decision_within_the_cycle():
    model = mandal.PAPER.defaults.model
    assert replace(model, rented_holding_cost=0.01).solve().at_bounds == ("rented_until",)
