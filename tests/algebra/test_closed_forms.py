"""What `closed_forms` gives, what it says beside it, and what it refuses."""

import math
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
import sympy as sp
from pytest import approx
from scipy.integrate import quad

from fuzzyinv import (
    Choose,
    FuzzyModel,
    HorizonModel,
    Perishable,
    RateModel,
    closed_forms,
    rates_latex,
)
from fuzzyinv.algebra import cycle_algebra

D, T, b, h, mu, theta = sp.symbols("D cycle b h mu theta")
WEIBULL = "theta*beta*t^(beta - 1)"
DELAYED = "theta if t > mu else 0"


def stated(**given):
    """A model with the texts and the inputs that are given. By default D = 100, and holding is `stock`."""
    rates = {"demand_rate": "D", "holding_cost_rate": "stock"}
    rates |= {name: value for name, value in given.items() if isinstance(value, str | dict)}
    inputs = {name: value for name, value in given.items() if name not in rates}
    return type("Shop", (HorizonModel,), rates)(**{"D": 100, "order_cost": 50} | inputs)


def number(form, model, **values):
    """A form's value, by SymPy alone."""
    return float(
        form.xreplace({x: values.get(x.name, getattr(model, x.name, None)) for x in form.free_symbols})
    )


@pytest.mark.parametrize(
    ("model", "small", "quantity", "holding"),
    [
        (stated(decay_rate=WEIBULL, theta=0.1, beta=1.5), ["theta"], 161.022704, 79.724016),
        (stated(decay_rate=DELAYED, theta=0.1, mu=0.3), ["theta"], 157.2, 78.36),
        (stated(demand_rate="D*t^b", decay_rate="theta", theta=0.1, b=0.5), ["theta"], 133.497191, None),
        (stated(decay_rate="1/(m - t)", m=3), [], 207.944154, None),
    ],
)
def test_the_known_answers(model, small, quantity, holding):
    forms = closed_forms(model, small)
    assert number(forms["quantity"], model, cycle=1.5) == approx(quantity, abs=1e-6)
    if holding:
        assert number(forms["holding"], model, cycle=1.5) == approx(holding, abs=1e-6)
    assert not any(form.has(sp.Integral, sp.I) for form in forms.values())


def test_the_forms_read_as_a_textbook_has_them():
    forms = closed_forms(stated(decay_rate=DELAYED, theta=0.1, mu=0.3), "theta")
    assert forms["quantity"] == D * (T + theta * (T - mu) ** 2 / 2)
    assert forms.latex("quantity") == r"D \left(T + \frac{\theta \left(T - \mu\right)^{2}}{2}\right)"
    assert forms.conditions == (mu >= 0, T >= mu)
    assert forms["stock"].subs({"D": 100, "theta": 0.1, "mu": 0.3, "cycle": 1.5, "t": 1}) == approx(51.25)
    assert list(forms) == ["stock", "quantity", *stated().evaluate(cycle=1).parts, "cost"]


def test_any_order_is_the_series_of_the_exact_form():
    model = stated(decay_rate="theta", theta=0.1)
    exact = closed_forms(model)["holding"]
    assert exact == D * (sp.exp(theta * T) - theta * T - 1) / (theta**2 * T)
    for order in (0, 5):
        series = exact.series(theta, 0, order + 1).removeO()
        assert sp.expand(closed_forms(model, ["theta"], order)["holding"] - series) == 0


def test_the_forms_are_for_the_case_of_the_optimum_or_of_a_given_policy():
    model = stated(other_cost_rates={"interest": "r*stock if t > M else 0"}, r=2, M=0.3)
    late, early = closed_forms(model), closed_forms(model, at={"cycle": 0.1})
    assert late.model.solve().cost == approx(model.solve().cost, rel=1e-9)
    assert not late.model.evaluate(cycle=0.1).feasible
    assert (early["interest"], early.conditions) == (0, (sp.Symbol("M") >= T,))
    assert early.model.solve().cycle == approx(0.3)


@pytest.mark.parametrize(
    "model",
    [
        stated(other_order_costs={"off": "-quantity if quantity >= W else 0"}, W=200, decay_rate="g", g=0.1),
        stated(other_order_costs={"freight": "30*ceil(quantity/W)"}, W=70),
        stated(holding_cost_rate="min(stock, W) + 3*max(stock - W, 0)", W=40, production_rate="P", P=400),
        stated(demand_rate="D + b*min(stock, W)", b=0.3, W=50),
        stated(demand_rate="D*max(stock, W)^beta", beta=0.3, W=20),
        stated(demand_rate="D + (1 + t)^40/1e9", holding_cost_rate="(1 if t < 0.3 else 2)*stock"),
        stated(demand_rate="D + 30*sin(6*t)", decay_rate="g", g=0.1),
        stated(decay_rate="a/(m - t)", a=0.5, m=3, holding_cost_rate="t*stock"),
        stated(backlog_fraction="1 if wait < w else 0.5", w=0.1, backlog_cost=1, lost_sale_cost=0.5),
        stated(demand_rate="D*p^-2*900", revenue_rate="p*sales", p=Choose(20, 60), unit_cost=20),
        stated(demand_rate="D if stock > 0 else D/2", backlog_cost=1, discount_rate=0.1, unit_cost=1),
    ],
    ids=[
        "price break",
        "trucks",
        "two stores",
        "display",
        "threshold",
        "high power",
        "season",
        "lifetime",
        "patience",
        "price",
        "discount",
    ],
)
def test_the_exact_forms_of_other_laws_have_the_models_optimum(model):
    best = model.solve()
    forms = closed_forms(model, at=best)
    ours = forms.model.solve()
    assert getattr(ours, best.goal) == approx(getattr(best, best.goal), rel=1e-8)
    assert ours.quantity == approx(best.quantity, rel=1e-3) and not forms.causes


def test_demand_may_be_a_power_of_the_stock():
    model = stated(demand_rate="D*stock^beta", beta=0.3)
    quantity = number(closed_forms(model)["quantity"], model, cycle=1.5)
    assert quantity == approx((100 * 0.7 * 1.5) ** (1 / 0.7))


def test_production_gives_the_equations_of_its_times():
    model = stated(production_rate="P", P=400, backlog_cost=3)
    forms = closed_forms(model)
    stop, restart = (sp.solve(equation, name)[0] for name, equation in forms.equations.items())
    assert number(stop, model, stockout=0.8) == approx(0.2)
    assert number(restart, model, stockout=0.8, cycle=1.2) == approx(1.1)
    assert forms.model.solve().cost == approx(math.sqrt(2 * 50 * 100 * 0.75 * 0.75))
    with pytest.raises(KeyError, match="equations"):
        forms["stop"]


def test_a_divisor_is_named_and_its_zero_has_forms_of_its_own():
    model = stated(demand_rate="D*exp(-b*t)", decay_rate="theta", b=0.3, theta=0.1)
    general, tied = closed_forms(model), closed_forms(replace(model, b=0.1))
    assert "divide by b, b - theta and theta" in general.notes[-1]
    assert "divide by $b - \\theta$." in general.to_latex(["quantity"])
    assert tied["quantity"] == D * T and tied.conditions == (sp.Eq(b, theta),)
    with pytest.raises(ValueError, match="only for b = theta"):
        replace(tied.model, b=0.3).evaluate(cycle=1)

    for near in (0.1, 0.1 + 1e-12):  # in floats the general forms give nan, and then noise
        holding = replace(general.model, b=near).evaluate(cycle=1).holding
        assert holding == approx(quad(lambda t: 100 * (1 - t) * math.exp(-0.1 * t), 0, 1)[0], rel=1e-10)


def test_a_tiny_input_costs_the_forms_model_no_digits():
    model = stated(backlog_fraction="1/(1 + delta*wait)", delta=1e-13, backlog_cost=2)
    policy = closed_forms(model).model.evaluate(cycle=1.5, stockout=1)
    assert (policy.quantity, policy.shortage) == approx((150, 25 / 1.5), rel=1e-10)
    policy = closed_forms(stated(discount_rate=1e-13)).model.evaluate(cycle=1.5)
    assert (policy.ordering, policy.holding) == approx((50 / 1.5, 75), rel=1e-10)


def test_the_further_results_are_those_of_a_policy():
    model = stated(decay_rate="g", g=0.2, backlog_fraction="exp(-wait)", backlog_cost=2, lost_sale_cost=3)
    further = ["peak_stock", "peak_backlog", "sold", "spoiled", "grown", "lost", "backlog", "lost_sales"]
    forms, policy = closed_forms(model, also=further), model.evaluate(cycle=1.5, stockout=1)
    for name in further:
        assert number(forms[name], model, cycle=1.5, stockout=1) == approx(getattr(policy, name)), name
    assert forms.model.evaluate(cycle=1.5, stockout=1).spoiled == approx(policy.spoiled)


def test_an_integral_that_stays_names_its_cause_and_is_still_solved():
    model = stated(demand_rate="D + 9*t", decay_rate=WEIBULL, theta=0.3, beta=0.6, spoilage_cost=2)
    forms = closed_forms(model)
    assert forms.causes == ("decay_rate",) and "decay_rate" in forms.notes[-1]
    needed = quad(lambda t: (100 + 9 * t) * math.exp(0.3 * t**0.6), 0, 1.5)[0]
    assert number(forms["quantity"], model, cycle=1.5) == approx(needed)
    assert forms.model.solve().cost == approx(model.solve().cost, rel=1e-8)

    both = stated(
        demand_rate="D*exp(b*t)", b=0.2, decay_rate=WEIBULL, theta=0.3, beta=1.5, revenue_rate="2*sales"
    )
    assert closed_forms(both, ["theta"], 2).causes == ("demand_rate", "decay_rate")


@pytest.mark.parametrize("backlog", ["exp(-delta*wait)", "1/(1 + delta*wait)"])
@pytest.mark.parametrize("order", [1, 2])
def test_a_series_is_not_followed_to_where_it_runs_off(backlog, order):
    model = stated(backlog_fraction=backlog, delta=0.3, backlog_cost=3, revenue_rate="4*sales", unit_cost=2)
    best = closed_forms(model, ["delta"], order).model.solve()
    assert best.cycle == approx(model.solve().cycle, rel=0.01)


def test_the_forms_model_obeys_the_models_constraints_and_takes_fuzzy_inputs():
    class Small(RateModel):
        demand_rate = "D"
        holding_cost_rate = "h*stock"

        def constraints(self, policy):
            return [60 - policy.quantity]

    model = closed_forms(Small(D=100, h=1, order_cost=50)).model
    assert model.solve().quantity == approx(60)
    assert FuzzyModel(model, h="2~4~6").solve().quantity == approx(50)


def test_a_model_with_no_optimum_still_has_forms():
    model = stated(demand_rate="D*exp(-b*t)", b=2)
    assert number(closed_forms(model)["quantity"], model, cycle=1) == approx(50 * (1 - math.exp(-2)))


@pytest.mark.parametrize(("small", "order", "slip"), [([], 0, 0), (["theta"], 1, 1), (["theta"], 2, 2)])
def test_a_form_with_a_slip_is_never_returned(monkeypatch, small, order, slip):
    right = cycle_algebra.CycleAlgebra.quantity

    def wrong(algebra):
        return [term * (sp.Rational(3, 2) if k == slip else 1) for k, term in enumerate(right(algebra))]

    monkeypatch.setattr(cycle_algebra.CycleAlgebra, "quantity", wrong)
    with pytest.raises(ValueError, match="form of quantity does not agree"):
        closed_forms(stated(decay_rate="theta", theta=0.1), small, order)


class ByMethod(RateModel):
    holding_cost_rate = "stock"

    def demand_rate(self, t, stock):
        return 100


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (ByMethod(order_cost=1), {}, "demand_rate is a method"),
        (ByMethod, {}, "with its inputs"),
        (Perishable(demand=1, order_cost=1, holding_cost=1), {}, "needs a RateModel"),
        (stated(horizon=4), {}, "finite horizon"),
        (stated(decay_rate="theta", theta=0.1), {"small": ["teta"]}, "Did you mean theta"),
        (stated(), {"order": 1.5}, "whole number"),
        (stated(decay_rate=DELAYED, theta=0.1, mu=0.3), {"small": ["mu"]}, "cannot be small"),
        (stated(decay_rate=WEIBULL, theta=0.1, beta=1.5), {"small": ["beta"]}, "shrink to 0"),
        (stated(demand_rate="D + sqrt(stock)"), {}, "must be linear in the stock"),
        (stated(demand_rate="D + floor(14*t)"), {"at": {"cycle": 1}}, "too many"),
        (stated(demand_rate="D*max(sin(9*t), 0.5)"), {"at": {"cycle": 1}}, "rises and falls"),
        (stated(demand_rate="D + 0.9^9^9"), {}, "too high"),
        (stated(demand_rate="D + 9^9^9"), {}, "overflows"),
    ],
)
def test_a_refusal_says_why(model, options, message):
    with pytest.raises(ValueError, match=message):
        closed_forms(model, **options)


def test_symbols_that_sympy_knows_are_ordinary_and_none_is_used_twice():
    inputs = {"I": 2, "E": 3, "S": 0.5, "N": 0.1, "gamma": 0.2, "θ": 0.1, "b": 1, "K": 1}
    model = stated(demand_rate="D*I + E*t^S + N*gamma + b*K", decay_rate="θ", backlog_cost=2, **inputs)
    forms = closed_forms(model, ["θ"])
    assert {symbol.name for symbol in forms["quantity"].free_symbols} == {*inputs, "D", "cycle", "stockout"}
    assert forms.latex("ordering") == r"\frac{c_{o}}{T}" and "c_{b}" in forms.latex("shortage")
    assert forms.latex("ordering", {"order_cost": "A", "cycle": "tau"}) == r"\frac{A}{\tau}"
    assert r"HC &= \frac{T^{2}}{2}" in forms.to_markdown({"HC": T**2 / 2})


def test_the_rates_are_typeset_as_they_were_written():
    model = stated(demand_rate="D*(1 - b*t)^2/3 + exp(-b*t)", decay_rate=DELAYED, b=0.1, theta=0.1, mu=0.3)
    assert rates_latex(model, {"theta": "alpha"}) == {
        "demand": r"\frac{D \left(1 - b t\right)^{2}}{3} + e^{-b t}",
        "decay": r"\begin{cases} \alpha & \text{if } t > \mu \\ 0 & \text{otherwise} \end{cases}",
        "holding cost": "I",
    }


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_and_fits_the_page(tmp_path):
    model = stated(
        demand_rate="D + growth_rate*t + λ*t^2",
        decay_rate=DELAYED,
        production_rate="P",
        backlog_fraction="exp(-delta*wait)",
        other_cost_rates={"tax & fee_2": "0.1*stock"},
        **{"growth_rate": 9, "λ": 2, "theta": 0.1, "mu": 0.1, "delta": 0.3, "P": 400, "backlog_cost": 3},
    )
    forms = closed_forms(model, ["theta"], at={"cycle": 1.3, "stockout": 0.9})
    rates = "".join(rf"\[{rate}\]" for rate in rates_latex(model).values())
    start = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "forms.tex").write_text(
        start + rates + forms.to_latex() + r"\end{document}", encoding="ascii"
    )
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "forms"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0 and "Overfull" not in run.stdout


def test_sympy_is_imported_only_when_forms_are_asked_for():
    code = "import sys; from fuzzyinv import *; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
