"""A derivation is cleared only where it was visited, and accused only of what is the paper's own slip."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from fuzzyinv import Choose, HorizonModel, Perishable, RateModel, check_derivation, formula

NAMES = {"T": "cycle", "A": "order_cost"}


class Credit(RateModel):
    """Interest is earned on sales until M, and paid on the stock after it."""

    demand_rate = "D"
    holding_cost_rate = "h * stock"
    other_cost_rates = {"paid": "Ip * stock if t > M else 0", "earned": "-Ie * sales * max(M - t, 0)"}


def credit(short=lambda T, M: M - T / 2, span=None, **inputs):
    """Goyal's two cases. The optimum has T > M, and `short` is the time on deposit if T < M."""

    def printed(T, A=50, D=400, h=1, M=0.1, Ip=0.75, Ie=0.6):
        if T >= M:
            IP, IE = Ip * D * (T - M) ** 2 / (2 * T), Ie * D * M**2 / (2 * T)
        else:
            IP, IE = 0, Ie * D * short(T, M)
        return {"cost": A / T + h * D * T / 2 + IP - IE, "IP": IP, "IE": IE}

    names = NAMES | {"IP": "paid", "IE": lambda policy: -policy.earned}
    return check_derivation(formula(printed, T=span or Choose(0, 5), **inputs), Credit, names=names)


@pytest.mark.parametrize(
    ("span", "M"), [(Choose(0, 5), 0.9), (Choose(0, math.inf), 0.1), (Choose(0.01, 1e4), 0.002)], ids=str
)
def test_two_right_cases_are_exact_along_any_range(span, M):
    assert credit(span=span, M=M).verdict == "exact"


def test_a_slip_in_the_case_that_the_optimum_is_not_in_is_found_with_its_point():
    found = credit(lambda T, M: M + 5 * T)
    assert found.verdicts == {"IP": "exact", "IE": "differs", "cost": "differs"}
    row = found.to_frame().loc["IE"]
    T = float(row["at"].removeprefix("T = "))
    assert T < 0.1 and f"At {row['at']}, IE is" in found.summary()
    assert (row["printed"], row["stated"]) == approx((240 * (0.1 + 5 * T), 240 * (0.1 - T / 2)), rel=1e-4)


def test_a_case_that_only_a_rows_inputs_reach_is_compared_there():
    found = credit(lambda T, M: M - T / 3, Choose(0.3, 5), M=0.01)
    assert found.verdict == "exact" and found.at({"Table 2, A = 90": {"A": 90}}).verdict == "exact"
    rechecked = found.at({"Table 2, M = 1": {"M": 1}})
    assert rechecked.terms("differs") == ["IE", "cost"] and "M = 1 (Table 2, M = 1)" in rechecked.summary()
    assert found.verdict == "exact"


def test_a_case_that_two_times_reach_only_together_is_visited():
    def printed(t1, T, A=50, D=400, h=1, s=3, M=1.5, Ip=0.75, Ie=0):
        paid = Ip * D * max(t1 - M, 0) ** 2  # it lacks a half
        cost = (A + D * (h * t1**2 + s * (T - t1) ** 2) / 2 + paid) / T
        return {"cost": cost, "constraints": [T - t1]}

    paper = formula(printed, t1=Choose(0, 5), T=Choose(0, 5))
    found = check_derivation(paper, Credit, names=NAMES | {"t1": "stockout", "s": "backlog_cost"})
    assert found.verdicts == {"cost": "differs"}


DECAY = NAMES | {"D": "demand", "h": "holding_cost", "c": "spoilage_cost", "theta": "decay"}


def decaying(k):
    def printed(T, A=50, D=400, h=1, c=5, theta=0.1):
        return A / T + h * D * T / 2 + k * c * theta * D * T / 2

    return formula(printed, T=Choose(0, 5))


@pytest.mark.parametrize(
    ("k", "verdict"), [(1, "truncated"), (2, "differs"), (0, "differs"), (-1, "differs")]
)
def test_order_0_neglects_theta_t_beside_1_and_nothing_more(k, verdict):
    found = check_derivation(decaying(k), Perishable, names=DECAY, small=["theta"], order=0)
    assert found.verdict == verdict


@pytest.mark.parametrize(("k", "verdict"), [(1, "truncated"), (2, "differs")])
def test_order_0_holds_a_delayed_decay_to_the_same_rule(k, verdict):
    class Fresh(RateModel):
        demand_rate = "D"
        holding_cost_rate = "h * stock"
        decay_rate = "theta if t > mu else 0"

    def printed(T, A=50, D=400, h=1, c=5, theta=0.1, mu=0.15):
        return A / T + h * D * T / 2 + k * c * theta * D * max(T - mu, 0) ** 2 / (2 * T)

    names = NAMES | {"c": "spoilage_cost"}
    found = check_derivation(formula(printed, T=Choose(0, 5)), Fresh, names=names, small="theta", order=0)
    assert found.verdict == verdict


class Deliveries(RateModel):
    """The stock is held in n equal lots, and each delivery costs F."""

    n: float
    demand_rate = "D"
    other_order_costs = {"freight": "F * ceil(n)"}

    def holding_cost_rate(self, t, stock):
        return stock / math.ceil(self.n)


def annotated(T, A=50, D=400, F=3, n: int = 4):
    return (A + n * F) / T + D * T / (2 * n)


def unannotated(T, A=50, D=400, F=3, n=4):
    return annotated(T, A, D, F, n)


@pytest.mark.parametrize("printed", [annotated, unannotated])
def test_a_count_stays_whole(printed):
    assert check_derivation(formula(printed, T=Choose(0, 5)), Deliveries, names=NAMES).verdict == "exact"


class Plain(RateModel):
    demand_rate = "D"
    holding_cost_rate = "h * stock"


def classical(T, A=50, D=400, h=2, c=3):
    mean = D * T / 2
    return {"cost": A / T + h * mean + c * D, "HC": h * mean * T, "mean": mean, "S": D * T}


def check(names, **options):
    names = NAMES | {"c": "unit_cost"} | names
    return check_derivation(formula(classical, T=Choose(0, 5)), Plain, names=names, **options)


def test_a_term_that_agrees_only_per_cycle_is_refused_with_the_way_on():
    with pytest.raises(ValueError, match=r"give per_cycle=\['HC'\]"):
        check({"HC": "holding"})
    assert check({"HC": "holding"}, per_cycle=["HC"]).verdicts == {"HC": "exact", "cost": "exact"}


def test_an_objective_that_adds_a_term_per_cycle_is_a_slip():
    def printed(T, A=50, D=400, h=2):
        return {"cost": A / T + h * D * T**2 / 2, "HC": h * D * T**2 / 2}

    found = check_derivation(formula(printed, T=Choose(0, 5)), Plain, names=NAMES | {"HC": "holding"})
    assert found.verdict == "differs" and "HC would agree as an amount per cycle" in found.summary()


def test_a_forgotten_name_is_refused_unless_it_is_said_to_have_no_counterpart():
    paper = formula(classical, T=Choose(0, 5))
    with pytest.raises(ValueError, match="reach no field of the stated model: c.*unit_cost.*'c': None"):
        check_derivation(paper, Plain, names=NAMES)
    with pytest.raises(ValueError, match="needs order_cost.*'A': 'order_cost'"):
        check_derivation(paper, Plain, names={"T": "cycle"})
    assert check({"c": None}).verdict == "differs"


def test_a_function_in_names_may_take_the_model_and_one_with_an_input_typed_in_is_no_slip():
    assert check({"mean": lambda policy, model: policy.holding / model.h}).verdicts["mean"] == "exact"
    found = check({"mean": lambda policy: policy.holding / 2})
    assert found.verdicts["mean"] == "unclear" and "policy, model" in found.summary()
    assert found.to_frame().at["mean", "at"].startswith("h = ")


@pytest.mark.parametrize(("half", "verdict"), [(1 / 2, "exact"), (1 / 3, "differs")])
def test_a_discounted_horizon_of_equal_cycles(half, verdict):
    class Season(HorizonModel):
        demand_rate = "D"
        holding_cost_rate = "h * stock"

    def printed(N, A=50, D=400, h=1, H=2, r=0.1):
        T = H / N
        held = 2 * half * h * D * (T / r + math.expm1(-r * T) / r**2)
        return {"cost": (A + held) * math.expm1(-r * H) / math.expm1(-r * T), "T": T, "Q": D * T}

    names = {"N": "orders", "cost": "total_cost", "H": "horizon", "r": "discount_rate"}
    paper = formula(printed, N=Choose(range(1, 13)))
    found = check_derivation(paper, Season, names=names | NAMES | {"Q": "quantity"})
    assert found.verdicts == {"T": "exact", "Q": "exact", "cost": verdict}
    right = [printed(N)["cost"] if half == 1 / 2 else None for N in range(1, 13)]
    if verdict == "exact":
        assert found.exact.solve().cost == approx(min(right))
        assert found.loss_of(N=1) == approx(right[0] / min(right) - 1)
    else:
        assert found.loss > 0


def test_a_slip_in_a_production_cycle_with_backlog_says_where_our_clock_starts():
    class Plant(RateModel):
        demand_rate = "D"
        production_rate = "P"
        holding_cost_rate = "h * stock"

    def printed(t1, T, A=50, D=400, P=800, h=1, s=3):
        """Here the shortage comes first, and t1 is its end."""
        cost = (A + D * (1 - D / P) * (s * t1**2 + h * (T - t1) ** 2) / 2) / T
        return {"cost": cost, "constraints": [T - t1]}

    paper = formula(printed, t1=Choose(0, 5), T=Choose(0, 5))
    found = check_derivation(paper, Plant, names=NAMES | {"t1": "stockout", "s": "backlog_cost"})
    assert found.verdict == "differs" and "clock starts when the backlog has been cleared" in found.summary()


def test_the_loss_of_any_decisions_and_its_name():
    paper = formula(lambda T, A=50, D=400, h=1: A / T + h * D * T / 2, T=Choose(0, 5))
    found = check_derivation(paper, Plain, names=NAMES)
    assert found.loss_of(T=2) == approx(425 / 200 - 1) and "printed optimum" not in found.summary()
    assert replace(found.exact, A=5e4).solve().at_bounds == ("T",)


def test_the_units_of_a_cycle_are_results():
    assert check({"S": "peak_stock"}).verdicts["S"] == "exact"


def test_an_input_may_be_a_price_and_stand_in_a_rate_too_and_the_right_formula_has_the_papers_symbols():
    class Bought(Plain):
        other_cost_rates = {"capital": "i * c * stock"}

    def printed(T, A=50, D=400, h=1, c=5, i=0.1):
        IC = i * c * D * T**2
        return {"cost": (A + IC) / T + h * D * T / 2 + c * D, "IC": IC}

    names = NAMES | {"c": "unit_cost", "IC": "capital"}
    found = check_derivation(formula(printed, T=Choose(0, 5)), Bought, names=names, per_cycle=["IC"])
    assert found.terms("differs") == ["IC", "cost"]
    assert r"\text{capital} &= i c I" in found.equations() and r"\frac{D c i T^{2}}{2}" in found.equations()


def test_the_right_formula_is_that_of_the_case_with_the_slip():
    equations = credit(lambda T, M: M + 5 * T).equations()
    assert r"\frac{T}{2}" in equations and r"M \geq T" in equations and "M^{2}" not in equations


def test_a_whole_number_that_is_no_count_moves_a_little():
    class Impatient(Plain):
        backlog_fraction = "B"

    def printed(t1, T, A=50, D=400, h=1, s=3, B=1):
        waiting = s * D * (T - t1) ** 2 / 2  # it lacks B, which cannot rise to 2
        return {"cost": (A + h * D * t1**2 / 2 + waiting) / T, "constraints": [T - t1]}

    names = NAMES | {"t1": "stockout", "s": "backlog_cost"}
    found = check_derivation(formula(printed, t1=Choose(0, 5), T=Choose(0, 5)), Impatient, names=names)
    assert found.verdict == "differs" and found.to_frame().at["cost", "at"].startswith("B = 0.9")

    def one_case(T, A=600, D=400, h=1, M=1, Ip=0.75, Ie=0):
        return A / T + h * D * T / 2 + Ip * D * (T - M) ** 2 / (2 * T) - Ie * D * M**2 / (2 * T)

    assert check_derivation(formula(one_case, T=Choose(0, 5)), Credit, names=NAMES).verdict == "unclear"
