"""`check_derivation`, on derivations that were made apart from it: by hand, and by SymPy's series."""

import math
import re
from dataclasses import replace
from math import exp, inf, log

import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from fuzzyinv import (
    AgingCost,
    Choose,
    FuzzyModel,
    HorizonModel,
    NoOptimumError,
    Perishable,
    RateModel,
    check_derivation,
    formula,
)


class Shop(RateModel):
    a: float
    h: float
    theta: float = 0
    b: float = 0
    delta: float = 0

    def demand_rate(self, t, stock):
        return self.a + self.b * t

    def holding_cost_rate(self, t, stock):
        return self.h * stock

    def decay_rate(self, t):
        return self.theta

    def backlog_fraction(self, wait):
        return 1 / (1 + self.delta * wait)


class Seller(Shop):
    p: float

    def demand_rate(self, t, stock):
        return self.a - self.b * self.p

    def revenue_rate(self, t, sales):
        return self.p * sales


class Plant(Shop):
    def production_rate(self, t, stock):
        return 2 * self.a


NAMES = {"T": "cycle", "A": "order_cost", "c": "unit_cost", "s": "backlog_cost", "t1": "stockout"}
NAMES |= {
    "Q": "quantity",
    "HC": "holding",
    "PC": "purchasing",
    "SC": "shortage",
    "R": "revenue",
    "tp": "stop",
}
VALUES = {"a": 400, "b": 8, "h": 1.5, "A": 150, "c": 2, "s": 4, "theta": 0.08, "delta": 0.3}
VALUES |= {"T": Choose(0.05, 2.5), "t1": Choose(0.01, 2.5), "p": Choose(5, 45)}
GROWN = "(exp(theta*{0}) - 1)/theta"
WAITING = "log(1 + delta*(T - t1))/delta"
CLOSED_FORMS = {
    "trend": (
        Shop,
        {
            "Q": "(a/theta - b/theta**2)*(exp(theta*T) - 1) + b*T*exp(theta*T)/theta",
            "HC": "h*(Q - a*T - b*T**2/2)/theta/T",
            "PC": "c*Q/T",
        },
    ),
    "partial backlog": (
        Shop,
        {
            "Q": f"a*{GROWN.format('t1')} + a*{WAITING}",
            "HC": f"h*a*({GROWN.format('t1')} - t1)/theta/T",
            "SC": f"s*a*(T - t1 - {WAITING})/delta/T",
        },
    ),
    "price": (
        Seller,
        {"Q": f"(a - b*p)*{GROWN.format('T')}", "HC": "h*(Q - (a - b*p)*T)/theta/T", "R": "p*(a - b*p)"},
    ),
    "production": (
        Plant,
        {"tp": "log((1 + exp(theta*T))/2)/theta", "HC": "h*a*(2*tp - T)/theta/T", "PC": "2*c*a*tp/T"},
    ),
}
SERIES = {  # by SymPy: each term's parts of order 0, 1 and 2 in θ and δ together
    "trend": {
        "Q": ["T*(T*b + 2*a)/2", "T**2*theta*(2*T*b + 3*a)/6", "T**3*theta**2*(3*T*b + 4*a)/24"],
        "HC": ["T*h*(2*T*b + 3*a)/6", "T**2*h*theta*(3*T*b + 4*a)/24", "T**3*h*theta**2*(4*T*b + 5*a)/120"],
        "PC": ["c*(T*b + 2*a)/2", "T*c*theta*(2*T*b + 3*a)/6", "T**2*c*theta**2*(3*T*b + 4*a)/24"],
    },
    "partial backlog": {
        "Q": [
            "T*a",
            "a*(theta*t1**2 - delta*(T - t1)**2)/2",
            "a*(theta**2*t1**3/6 + delta**2*(T - t1)**3/3)",
        ],
        "HC": ["a*h*t1**2/(2*T)", "a*h*t1**3*theta/(6*T)", "a*h*t1**4*theta**2/(24*T)"],
        "SC": ["a*s*(-T + t1)**2/(2*T)", "a*delta*s*(-T + t1)**3/(3*T)", "a*delta**2*s*(-T + t1)**4/(4*T)"],
    },
    "price": {
        "Q": ["-T*(-a + b*p)", "-T**2*theta*(-a + b*p)/2", "-T**3*theta**2*(-a + b*p)/6"],
        "HC": ["-T*h*(-a + b*p)/2", "-T**2*h*theta*(-a + b*p)/6", "-T**3*h*theta**2*(-a + b*p)/24"],
        "R": ["-p*(-a + b*p)", "0", "0"],
    },
    "production": {
        "tp": ["T/2", "T**2*theta/8", "0"],
        "HC": ["T*a*h/4", "0", "-T**3*a*h*theta**2/96"],
        "PC": ["a*c", "T*a*c*theta/4", "0"],
    },
}
every_kind = pytest.mark.parametrize("kind", CLOSED_FORMS)


def check_terms(kind, terms, order):
    """Check a paper that prints these terms, and minimises their sum or maximises the revenue less it."""
    cost = " + ".join(["A/T", *(name for name in terms if name.endswith("C"))])
    results = terms | ({"profit": f"R - ({cost})"} if "R" in terms else {"cost": cost})
    used = set(re.findall(r"\w+", " ".join([*results, *results.values()])))
    compiled = {name: compile(text, name, "eval") for name, text in results.items()}

    def printed(**values):
        for name, code in compiled.items():
            values[name] = eval(code, vars(math), values)
        return {name: values[name] for name in results} | {"constraints": [values["T"] - values.get("t1", 0)]}

    return check_derivation(
        formula(printed, **{name: value for name, value in VALUES.items() if name in used}),
        CLOSED_FORMS[kind][0],
        names={name: theirs for name, theirs in NAMES.items() if name in used},
        small=[name for name in ("theta", "delta") if name in used and order],
        order=order or 1,
    )


def wrong(found):
    """The terms that differ. None may be unclear."""
    assert "unclear" not in found.verdicts.values(), found
    return {term for term, verdict in found.verdicts.items() if verdict == "differs"}


@every_kind
def test_closed_forms_are_exact_and_lose_nothing(kind):
    _, exact = CLOSED_FORMS[kind]
    found = check_terms(kind, exact, 1)
    assert set(found.verdicts.values()) == {"exact"} and found.verdicts.keys() > exact.keys()
    assert found.loss == approx(0, abs=1e-9) and found.notes == [] and "follow exactly" in found.summary()


@every_kind
def test_a_slip_of_one_per_cent_is_laid_on_its_own_term_and_on_the_objective(kind):
    _, exact = CLOSED_FORMS[kind]
    found = check_terms(kind, exact | {"HC": f"1.01*{exact['HC']}"}, None)
    assert wrong(found) == {"HC", "profit" if "R" in exact else "cost"}


@every_kind
@pytest.mark.parametrize("order", [1, 2])
def test_a_series_is_truncated_and_its_gap_has_a_higher_power(kind, order):
    found = check_terms(
        kind, {term: "+".join(parts[: order + 1]) for term, parts in SERIES[kind].items()}, order
    )
    assert not wrong(found) and list(found.verdicts.values())[-1] == "truncated"
    assert (found.to_frame().query("verdict == 'truncated'")["power"] > order + 0.9).all()


@every_kind
@pytest.mark.parametrize(("order", "power"), [(1, 1), (2, 2)])
def test_a_slip_in_any_part_of_any_term_of_a_series_is_found_with_its_power(kind, order, power):
    series = SERIES[kind]
    terms = {term: "+".join([*parts[: order + 1], f"{parts[power]}/2"]) for term, parts in series.items()}
    spoilt = [term for term, parts in series.items() if parts[power] != "0"]
    found = check_terms(kind, terms, order)
    assert wrong(found) - {"cost", "profit"} == set(spoilt)
    assert found.to_frame().loc[spoilt, "power"].to_numpy() == approx(power, abs=0.1)


BASIC = {"T": "cycle", "A": "order_cost", "HC": "holding"}


def check(holding, stated=Shop, small=(), order=1, names=BASIC, **inputs):
    """Check a paper whose only terms are A/T and this holding cost, at a = 100, A = 50 and h = 1."""

    def printed(T, A=50, a=100, h=1, theta=0, b=0):
        HC = holding(T=T, a=a, h=h, theta=theta, b=b)
        return {"cost": A / T + HC, "HC": HC}

    paper = formula(printed, **{"T": Choose(0.01, 9)} | inputs)
    return check_derivation(paper, stated, names=names, small=small, order=order)


def closed(T, a, h, theta, b):
    return h * a * (exp(theta * T) - 1 - theta * T) / theta**2 / T + 0 * b


def plain(T, a, h, theta, b):
    return h * (a * T / 2 + b * T**2 / 3 + theta * (a * T**2 / 6 + b * T**3 / 8))


class Level(Shop):
    def demand_rate(self, t, stock):
        return self.a


@pytest.mark.parametrize(
    ("slip", "inputs", "moved"),
    [
        (lambda T, **_: T, {"T": Choose(1, 9), "A": 10}, "T"),  # the optimum is T = 1, where its range ends
        (lambda h, **_: h, {}, "h"),
        (lambda a, h, **_: h / a, {"h": 100}, "a"),  # two inputs that are equal
        (lambda b, **_: 1 + b, {}, "b"),  # b is 0
        (lambda theta, **_: 1 + theta, {}, "theta"),  # and so is θ
    ],
)
def test_a_slip_that_vanishes_in_the_papers_example_is_found_and_shown_where_it_does_not(slip, inputs, moved):
    found = check(lambda **x: plain(**x) * slip(**x), small=["theta"], **inputs)
    row = found.to_frame().loc["HC"]
    assert wrong(found) == {"HC", "cost"} and abs(row["gap"]) > 0.1
    assert re.fullmatch(rf"{moved} = [\d.]+", row["at"]) and f"At {row['at']}, HC is" in found.summary()


@pytest.mark.parametrize("small", [[], ["theta"]])
@pytest.mark.parametrize("theta", [2, 1e-4, 1e-6, 1e-9, 1e-12])
def test_a_sound_formula_that_divides_by_a_tiny_input_is_never_accused(theta, small):
    found = check(closed, Level, small, theta=theta)
    assert found.verdicts["HC"] in (["exact"] if theta >= 1e-4 else ["exact", "unclear"])
    if theta <= 1e-7:
        assert "HC is unclear: rounding has taken its digits" in found.summary()


def test_with_nothing_small_or_too_high_an_order_a_series_differs():
    assert (
        wrong(check(plain, theta=0.1)) == wrong(check(plain, Shop, ["theta"], 2, theta=0.1)) == {"HC", "cost"}
    )
    classical = check(lambda T, a, h, **_: h * a * T / 2, Level, ["theta"], 0, theta=0.1)
    assert classical.verdicts == {"HC": "truncated", "cost": "truncated"}


def test_the_error_of_a_stated_models_own_quadrature_is_no_slip():
    def rough(cycle, order_cost, a, h, theta, b):
        holding = plain(cycle, a, h, theta, b) * (1 + 2e-7)
        return {"cost": order_cost / cycle + holding, "holding": holding}

    stated = formula(rough, cycle=Choose(0, inf), order_cost=1, a=1, h=1, theta=0, b=0)
    assert set(check(plain, stated).verdicts.values()) == {"unclear"}


def test_the_loss_is_that_of_the_printed_optimum_in_the_stated_model():
    found = check(lambda T, a, h, b, **_: h * (a * T / 2 + b * T**2 / 6), b=300)
    printed, best = (
        minimize_scalar(lambda T, k=k: 50 / T + 50 * T + k * T**2, (0.1, 1), tol=1e-12) for k in (50, 100)
    )
    paid = 50 / printed.x + 50 * printed.x + 100 * printed.x**2
    assert (
        found.loss == approx(paid / best.fun - 1, rel=1e-5) and f"{found.loss:.2%} worse" in found.summary()
    )
    assert found.to_frame().loc["cost", ["printed", "stated", "gap"]].tolist() == approx(
        [printed.fun, paid, printed.fun - paid]
    )
    said = [float(number) for number in re.findall(r"= ([\d.]+\d)", found.consequence())]
    assert said == approx([printed.x, printed.fun, best.x, best.fun], rel=1e-4)


def test_a_loss_of_profit_is_positive_too():
    def shop(p, slope):
        return {"profit": p * (100 - slope * p) - 3000}

    def misprinted(p, slope=1):
        return shop(p, 2 * slope)

    stated = formula(shop, p=Choose(0, 99), slope=1)
    assert check_derivation(formula(misprinted, p=Choose(0, 99)), stated).loss == approx(625 / 500)


def test_a_printed_optimum_that_breaks_a_stated_constraint_has_no_loss():
    class Cramped(Shop):
        def constraints(self, policy):
            return [80 - policy.quantity]

    found = check(plain, Cramped, ["theta"])
    assert math.isnan(found.loss) and re.search("could not be found.*constraint", found.consequence())
    assert FuzzyModel(found.exact, A="40~50~70").solve(arithmetic="vertices").T == approx(0.8)


def test_a_formula_for_one_case_is_unclear_until_it_says_where_it_holds():
    class Rented(Level):
        def holding_cost_rate(self, t, stock):
            return self.h * stock + max(stock - 120, 0)

    def owned(T, A=50, a=100, h=1, room=120):
        return {"cost": A / T + h * a * T / 2, "constraints": [room - a * T]}

    names = {"T": "cycle", "A": "order_cost"}
    silent = check_derivation(formula(owned, T=Choose(0, 9), room=inf), Rented, names=names)
    assert silent.verdicts == {"cost": "unclear"} and "one case only" in silent.summary()
    assert check_derivation(formula(owned, T=Choose(0, 9)), Rented, names=names).verdicts == {"cost": "exact"}


def test_the_paper_may_decide_something_else_than_the_stated_model_does():
    def printed(tp, A=150, a=400, h=1.5, theta=0.08):
        T = log(2 * exp(theta * tp) - 1) / theta
        return {"cost": (A + h * a * (2 * tp - T) / theta) / T, "T": T}

    names = {"T": "cycle", "A": "order_cost", "tp": "stop"}
    paper = formula(printed, tp=Choose(0, 9))
    found = check_derivation(paper, Plant, names=names)
    assert found.verdicts == {"tp": "exact", "cost": "exact"}
    assert found.exact.solve().to_dict() == approx(paper.solve().to_dict())


def test_a_given_cycle_a_cost_per_cycle_and_a_built_in_model():
    def printed(t1, T=2, D=100, A=50, h=1, s=3):
        short = s * D * (T - t1) ** 2 / 2
        return {"cost": (A + h * D * t1**2 / 2 + short) / T, "short": short}

    names = {"t1": "stockout", "T": "cycle", "D": "demand", "A": "order_cost", "h": "holding_cost"}
    names |= {"s": "backlog_cost", "short": lambda policy: policy.shortage * policy.cycle}
    found = check_derivation(formula(printed, t1=Choose(0, 2)), Perishable, names=names)
    assert found.verdicts == {"short": "exact", "cost": "exact"} and found.notes == []
    assert replace(found.exact, T=1).solve().t1 == approx(0.75)


def test_an_order_quantity_as_the_decision_and_inputs_that_replace_the_stated_ones():
    def printed(quantity, demand=500, order_cost=400, holding_slope=40):
        return order_cost * demand / quantity + holding_slope * quantity**2 / (6 * demand)

    stated = AgingCost(demand=1, order_cost=1, holding_slope=1)
    assert check_derivation(formula(printed, quantity=Choose(0, inf)), stated).verdicts == {"cost": "exact"}


@pytest.mark.parametrize(("power", "verdict"), [(1, "exact"), (2, "differs")])
def test_a_whole_number_of_orders_over_a_horizon_even_if_the_best_is_one(power, verdict):
    class Season(HorizonModel):
        def demand_rate(self, t, stock):
            return 100

        def holding_cost_rate(self, t, stock):
            return stock

    def printed(n, A=500, H=2):
        return {"cost": n * A + 50 * H**2 / n**power, "times": [H * k / n for k in range(n)]}

    names = {"n": "orders", "A": "order_cost", "H": "horizon", "cost": "total_cost"}
    found = check_derivation(formula(printed, n=Choose(range(1, 9))), Season, names=names)
    assert found.verdicts["cost"] == verdict and found.loss == approx(0, abs=1e-9)


def test_a_decision_may_be_what_is_small():
    found = check(plain, small=["theta"], theta=Choose(0.1, 1))
    assert found.verdicts == {"HC": "truncated", "cost": "truncated"}


def test_the_exact_model_has_the_papers_names_and_follows_its_inputs():
    exact = check(plain, Level, ["theta"], theta=0.5).exact
    best = minimize_scalar(lambda T: 90 / T + closed(T, 100, 1, 0.5, 0), (0.1, 1), tol=1e-12)
    expected = {"T": best.x, "HC": best.fun - 90 / best.x, "cost": best.fun}
    assert replace(exact, A=90).solve().to_dict() == approx(expected)
    assert FuzzyModel(exact, A="60~90~120").solve(arithmetic="vertices").to_dict() == approx(expected)
    assert exact.solve(T=2).HC == exact.evaluate(T=2).HC == approx(closed(2, 100, 1, 0.5, 0))


def test_what_has_no_counterpart_is_named_and_cannot_be_changed_in_the_exact_model():
    def printed(T, A=50, a=100, h=1, half=0.5):
        return {"cost": A / T + half * h * a * T, "<i>": 1 / T}

    found = check_derivation(formula(printed, T=Choose(0, 9)), Shop, names={"T": "cycle", "A": "order_cost"})
    assert found.verdicts == {"cost": "exact"}
    assert [note.rsplit(": ")[-1] for note in found.notes] == ["<i>.", "half."]
    assert "&lt;i&gt;" in found._repr_html_() and "<table" in found._repr_html_()
    with pytest.raises(ValueError, match="half is no field of the stated model"):
        replace(found.exact, half=1).solve()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": BASIC | {"HX": "holding"}}, "'HX' is not an input, a decision or a result of the formula"),
        ({"names": BASIC | {"HC": "holdng"}}, "'holdng' is not a field or a result.*Did you mean holding"),
        ({"names": {"A": "order_cost"}}, "the formula decides.*T.*Say in names="),
        ({"stated": Shop(a=1, h=1, order_cost=1, backlog_cost=3)}, "stockout.*Say in names="),
        ({"stated": plain}, "the assumptions must be a model"),
        ({"names": BASIC | {"cost": None}}, "the cost is what is compared"),
        ({"small": ["thetta"]}, "'thetta' is not an input.*Did you mean theta"),
    ],
)
def test_a_slip_of_the_referees_is_refused_and_not_laid_on_the_author(options, message):
    with pytest.raises(ValueError, match=message):
        check(plain, **options)


def test_a_formula_with_no_optimum_needs_a_range():
    with pytest.raises(NoOptimumError):
        check(lambda **x: 0, T=Choose(0, inf))
    found = check(lambda **x: 0)
    assert wrong(found) == {"HC", "cost"} and "has T at an end of its range" in found.summary()


def test_a_decision_that_only_the_stated_model_takes_is_named():
    def printed(T, A=50, a=400, h=1, s=3):
        t1 = T / 2
        return {"cost": (A + a * (h * t1**2 + s * (T - t1) ** 2) / 2) / T, "t1": t1}

    names = {"T": "cycle", "A": "order_cost", "t1": "stockout", "s": "backlog_cost"}
    found = check_derivation(formula(printed, T=Choose(0, 9)), Shop, names=names)
    assert found.verdicts == {"cost": "exact"} and "also chooses t1" in found.summary()
    assert found.loss == approx(math.sqrt(4 / 3) - 1)  # a unit's carrying cost is 1, and at best hs/(h + s)


def test_a_profit_needs_a_revenue_in_the_stated_model():
    paper = formula(lambda cycle, a=1, h=1, order_cost=1: {"profit": -1 / cycle - cycle}, cycle=Choose(0, 9))
    with pytest.raises(ValueError, match="'profit' is not a field or a result of the stated model"):
        check_derivation(paper, Shop)


def test_inputs_that_are_no_numbers_are_carried_over_as_they_are():
    def lots(Q, fees, mode):
        return sum(fees) / Q + {"air": 2, "sea": 1}[mode] * Q

    paper = formula(lots, Q=Choose(0, inf), fees=[3, 5], mode=Choose(["air", "sea"]))
    assert check_derivation(paper, replace(paper, fees=[1])).verdicts == {"cost": "exact"}
