"""What a `Paper` says of the cause of its unexplained values, and its three answers."""

import math
from dataclasses import replace

import numpy as np
import pytest

from fuzzyinv import Choose, Paper, Perishable, Table, check_derivation, formula

CALLS = []
INPUTS = {"A": 50, "D": 400, "h": 1, "c": 6, "theta": 0.1}
ROWS = {
    "base": {},
    "A = 90": {"A": 90},
    "D = 200": {"D": 200},
    "h = 2": {"h": 2},
    "theta = 0.3": {"theta": 0.3},
}
NAMES = {"T": "cycle", "A": "order_cost", "D": "demand", "h": "holding_cost", "c": "spoilage_cost"}
NAMES |= {"theta": "decay", "Q": "quantity"}


def objective(T, A=50, D=400, h=1, c=6, theta=0.1):
    CALLS.append(T)
    return {"cost": A / T + (h + c * theta) * D * T / 2, "Q": D * T}


MODEL = formula(objective, T=Choose(0, 5))


def numbers(stretch=1.0, **other):
    """The table by the square-root rule, with `other` inputs, and each cycle stretched."""
    table = {}
    for row, changes in ROWS.items():
        x = INPUTS | other | changes
        carrying = x["h"] + x["c"] * x["theta"]
        T = stretch * math.sqrt(2 * x["A"] / (carrying * x["D"]))
        table[row] = [T, x["D"] * T, x["A"] / T + carrying * x["D"] * T / 2]
    return table


def pasted(table):
    return "\n".join(
        ["case | T | Q | TC", *(f"{row} | {T:.3f} | {Q:.1f} | {TC:.2f}" for row, (T, Q, TC) in table.items())]
    )


def paper_of(table, model=MODEL, **fields):
    return Paper(name="smith", model=model, sources={"table1": Table(pasted(table))}, **fields)


def test_where_all_agrees_no_row_is_solved_again():
    paper = paper_of(numbers())
    paper.tables(paper.defaults)
    CALLS.clear()
    assert paper.answers()[0] == "15 of 15 printed values follow from the paper (15 as printed)."
    assert CALLS == []


def test_decisions_that_are_no_optimum():
    paper = paper_of(numbers(stretch=2))
    said = "The results in 5 rows follow at the printed decisions, which are not the formula's optimum."
    assert (
        f"In Table 1, t{said[1:]}" in paper.answers()[0] and "up to 25.0" in paper.answers()[0]
    )  # (2 + 1/2)/2 - 1
    assert paper.ledger["note"].str.startswith(said).all() and set(paper.ledger["verdict"]) == {"unexplained"}


@pytest.mark.parametrize(("name", "value"), [("c", 4), ("c", 0), ("c", 60), ("A", 37.5), ("D", 4000)])
def test_one_other_input_is_a_conjecture_and_changes_no_verdict(name, value):
    paper = paper_of(numbers(**{name: value}))
    said = f"would follow with {name} = {value} in place of {INPUTS[name]}. That is a conjecture"
    off = paper.ledger.query("verdict != 'reproduced'")
    assert said in paper.answers()[0] and len(off) >= 12 and set(off["verdict"]) == {"unexplained"}
    assert off["note"].str.contains(said, regex=False).all()


@pytest.mark.parametrize("row", ["base", "h = 2"])
def test_a_mistyped_value_does_not_hide_the_input_and_is_named(row):
    table = numbers(c=4)
    right = table[row][2]
    table[row][2] -= 90
    answer = paper_of(table).answers()[0]
    assert "14 values would follow with c = 4 in place of 6" in answer
    assert (
        f"“{row}” of Table 1, TC is printed as {right - 90:.2f}, where the conjecture gives {right:.2f}"
        in answer
    )


def test_inputs_that_one_row_cannot_tell_apart_are_all_named():
    answer = paper_of({"base": numbers(c=4)["base"]}).answers()[0]
    assert "with c = 4 in place of 6" in answer and "with h = 0.8 in place of 1" in answer


def test_a_mistyped_decision_has_no_cause():
    table = numbers()
    table["base"][0] = 0.359
    paper = paper_of(table)
    assert (
        paper.causes == {"table1": []}
        and "T is printed as 0.359, where the formula gives 0.395" in paper.summary()
    )


@pytest.mark.parametrize("noise", [0.003, 0.03, 0.4])
@pytest.mark.parametrize("count", [1, 5])
def test_no_cause_is_invented_for_random_numbers(noise, count):
    random = np.random.default_rng(count)
    for _ in range(4):
        rows = list(numbers().items())[:count]
        table = {row: values * random.uniform(1 - noise, 1 + noise, 3) for row, values in rows}
        assert paper_of(table).causes == {"table1": []}


def checked(model):
    return check_derivation(model, Perishable, names=NAMES, small=["theta"], order=0)


def test_the_third_answer_is_the_loss_of_the_printed_decisions():
    model = formula(lambda T: 50 / T + 200 * T, T=Choose(0, 9))
    found = check_derivation(
        model, Perishable(demand=400, order_cost=50, holding_cost=1), names={"T": "cycle"}
    )
    paper = Paper(
        name="smith", model=model, derivation=found, sources={"table1": Table("T | TC\n2.000 | 425.00")}
    )
    first, _, third = paper.answers()
    assert "follow at the printed decisions" in first
    assert third.startswith(
        "In the stated model, the printed policy (T = 2.000) is 112.5% worse than the best"
    )


def test_after_other_parameters_the_later_answers_say_whose_inputs_they_are_at():
    paper = paper_of(numbers(), derivation=checked(MODEL))
    assert not any("this run" in answer for answer in paper.answers(paper.defaults))
    assert all("not this run's" in answer for answer in paper.answers(paper.read({"A": 80}))[1:])


def slipped(T, A=50, D=400, h=1, c=6, theta=0.1):
    return objective(T, A, D, h, 2 * c, theta)


def test_the_answers_say_which_formula_was_checked():
    amended = Table(pasted(numbers()), compute=MODEL, recipe="amended: the cost of decay is halved")
    printed = formula(slipped, T=Choose(0, 5))

    def second_answer(model, table):
        return Paper(
            name="smith", model=model, derivation=checked(model), sources={"table1": table}
        ).answers()[1]

    alone = second_answer(MODEL, amended)
    assert alone.startswith("With our change (the cost of decay is halved), the formulas follow")
    assert "the printed formula does not follow" in alone
    assert "The amended formula that we use for Table 1 was not compared" in second_answer(printed, amended)
    both = second_answer(printed, replace(amended, derivation=checked(MODEL)))
    assert (
        both.startswith("As printed, the formulas do not follow") and "halved), the formulas follow" in both
    )


def test_a_derivation_is_compared_at_the_inputs_of_each_row():
    def by_size(T, A=50, D=400, h=1, c=6, theta=0.1):
        return objective(T, A, D, h, c if theta < 0.25 else -c, theta)

    model = formula(by_size, T=Choose(0, 5))
    found = check_derivation(model, MODEL)
    paper = paper_of(numbers(), model, derivation=found)
    assert found.verdict == "exact" and "(Table 1, row theta = 0.3)" in paper.answers()[1]


def test_a_wrong_formula_is_shown_at_the_row_where_it_is_furthest_off():
    printed = formula(slipped, T=Choose(0, 5))
    paper = paper_of(numbers(c=12), printed, derivation=checked(printed))
    best = Perishable(demand=400, order_cost=50, holding_cost=1, spoilage_cost=6, decay=0.3).solve()
    said = f"“theta = 0.3” of Table 1, where it gives TC = {184000**0.5:.2f} and the model {best.cost:.2f}."
    assert paper.answers()[2].endswith(said)


def test_a_range_that_shuts_out_the_printed_optimum_is_not_laid_on_the_author():
    answer = paper_of({"base": numbers()["base"]}, formula(objective, T=Choose(0, 0.2))).answers()[0]
    assert (
        "the ranges that we searched are too narrow" in answer and "not the formula's optimum" not in answer
    )


def test_another_input_is_found_where_it_changes_a_whole_decision():
    def joint(Q, n, A=400, K=25):
        return 1000 * (A / n + K) / Q + (n + 1) * Q

    lines = ["K | n | Q | TC"]
    for K in (15, 25, 35):
        n = min(range(1, 30), key=lambda n, K=K: (4000 / n + K) * (n + 1))
        Q = math.sqrt(1000 * (4000 / n + K) / (n + 1))
        lines.append(f"{K} | {n} | {Q:.2f} | {joint(Q, n, 4000, K):.2f}")
    model = formula(joint, Q=Choose(1, 1e4), n=Choose(range(1, 30)))
    paper = Paper(name="smith", model=model, sources={"table1": Table("\n".join(lines))})
    assert "would follow with A = 4000 in place of 400" in paper.answers()[0]


def test_a_bare_label_is_given_with_its_input():
    paper = Paper(name="smith", model=MODEL, sources={"table2": Table("A | TC\n50 | 252.98\n72 | 330.58")})
    assert "In the row “72” of Table 2 (A = 72), TC is printed as 330.58" in paper.summary()


def test_a_cycle_in_days_is_told_and_is_not_taken_for_years():
    table = {row: [365 * T, Q, TC] for row, (T, Q, TC) in numbers().items()}
    found = check_derivation(MODEL, Perishable, names=NAMES, small=["theta"], order=0)
    paper = paper_of(table, derivation=found)
    first, _, third = paper.answers()
    assert "5 values of T would follow if ours were multiplied by 365" in first
    assert "144." not in third and len(paper.causes["table1"]) == 1


def test_one_lost_decimal_point_is_no_other_unit():
    table = numbers()
    table["h = 2"][2] *= 100
    assert paper_of(table).causes["table1"] == []
