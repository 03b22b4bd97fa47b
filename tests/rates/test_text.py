"""A rate that is written as text: what it calculates, and what it refuses."""

import math
import re
from types import SimpleNamespace

import pytest

from fuzzyinv.rates.text import is_polynomial_text, text_method, text_of
from fuzzyinv.rates.text_parser import RateTextError

INPUTS = SimpleNamespace(a=3, b=2, nine=9, cycle=4.0, I=5, E=7, S=11, N=13, beta=17, gamma=19, θ=0.5, μ=0.25)


def demand(text):
    return text_method("demand_rate", text, ["t", "stock"])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a + b*t^2", 3 + 2 * 1.5**2),
        ("a*t**b/b - stock", 3 * 1.5**2 / 2 - 10),
        ("-t^2", -2.25),
        ("b^a^b", 2**9),
        ("b^-a*t", 1.5 / 8),
        ("a - b - t", -0.5),
        ("a/b/t", 1),
        ("1e-3 + .5 + 2. + 1_000", 1002.501),
        ("(t/cycle)^(1/b - 1)", (1.5 / 4) ** -0.5),
        ("exp(-t) + log(a) + sqrt(b)", math.exp(-1.5) + math.log(3) + math.sqrt(2)),
        ("sin(t)*cos(b) + ceil(t) - floor(t)/4", math.sin(1.5) * math.cos(2) + 1.75),
        ("min(t, a, 1) + max(t, b)", 3),
        ("a + 1 if t > b else b + 5", 7),
        ("1 if t > a else 2 if 1 < t <= b else 3", 2),
        ("1 if 0 < t < 1 else 2", 2),
        ("a*(1 if (t < b) else 2) + (4 if (t - b) > 0 else 5)", 8),
        ("log(t - b) if t > b else 0", 0),
        ("I*E + S*N + beta*gamma", 35 + 143 + 323),
        ("ϑ + µ", 0.75),  # the other forms of these letters, which Python reads as θ and μ too
        ("a +\n  b", 5),
        (100, 100),
    ],
)
def test_a_text_has_the_value_that_a_reader_expects(text, value):
    assert demand(text)(INPUTS, 1.5, 10.0) == pytest.approx(value, rel=1e-14)


def test_the_inputs_are_the_other_symbols_in_order():
    text = text_of(demand("b*stock + a*t/cycle + exp(b*start) if stockout > mu else 0"))
    assert text.inputs == ("b", "a", "mu")
    assert text_of(lambda self, t, stock: 1) is None


def test_named_costs_give_a_dict():
    method = text_method("other_order_costs", {"freight": "a*ceil(quantity/b)", "fee": 4}, ["quantity"])
    assert method(INPUTS, 5.0) == {"freight": 9, "fee": 4}
    assert text_of(method).inputs == ("a", "b")


@pytest.mark.parametrize(
    ("text", "word", "advice"),
    [
        ("a + 2t", "t", "write a product with *"),
        ("a(1 + t)", "a", "write a*(…)"),
        ("a*ln(t)", "ln", "write log"),
        ("a*lambda", "lambda", "write lam or λ"),
        ("a*t²", "t²", "t^2"),
        ("a − t", "−", "write -"),
        ("0,5*t", ",", "with a point"),
        ("self.a", ".", "no self."),
        ("a*wait", "wait", "only on t, stock, cycle"),
        ("a*(t > b)", ">", "x if … else y"),
        ("a if t else b", "else", "a comparison"),
        ("a if t > 1 and t < 2 else b", "and", "a < t < b"),
        ("a if t > 1", "", "`else`"),
        ("a*(1 + t", "", "`)`"),
        ("a + t)", ")", "the end"),
        ("", "", "a number, a name"),
        ("exp*t", "exp", "is a function"),
        ("log(t, 10)", "log", "one value"),
        ("max(t)", "max", "two or more"),
        ("1e999", "1e999", "too large"),
        ("__class__", "__class__", "a number, a name"),
        ("True", "True", "a number, a name"),
    ],
)
def test_an_error_points_at_the_word(text, word, advice):
    with pytest.raises(RateTextError, match=f"demand_rate cannot be read: .*{re.escape(advice)}") as caught:
        demand(text)
    _, shown, pointer = str(caught.value).split("\n")
    assert shown[pointer.index("^") : len(pointer)] == word


def test_text_is_never_run(tmp_path):
    file = tmp_path / "written"
    with pytest.raises(RateTextError, match="open is not among the functions"):
        demand(f'a + 0*open("{file}", "w").write("1")')
    assert not file.exists()


@pytest.mark.parametrize("text", ["9**9**9", "nine^nine^nine", "ceil(8.5)^ceil(8.5)^ceil(8.5)"])
def test_a_tower_of_powers_overflows_at_once(text):
    with pytest.raises(OverflowError):
        demand(text)(INPUTS, 1.0, 1.0)


def test_the_longest_text_works_and_a_longer_or_deeper_one_is_refused():
    assert demand("+".join("t" * 250))(INPUTS, 1.0, 1.0) == 250
    for text in ("+".join("t" * 251), "(" * 249 + "t" + ")" * 249):
        with pytest.raises(RateTextError, match="write it as a method"):
            demand(text)


@pytest.mark.parametrize(
    ("rate", "written"),
    [("decay_rate", {"a": "t"}), ("decay_rate", None), ("decay_rate", math.nan), ("other_cost_rates", "t")],
)
def test_what_is_not_text_is_refused(rate, written):
    with pytest.raises(RateTextError, match=f"{rate} must"):
        text_method(rate, written, ["t"])


@pytest.mark.parametrize(
    ("written", "by_arrays"),
    [("a + exp(b)*t - stock", True), ("a if b > 1 else 2", True), ("a/t", False), ("max(t, b)", False)],
)
def test_only_sums_and_products_of_the_arguments_take_arrays(written, by_arrays):
    assert is_polynomial_text(text_method("demand_rate", written, ["t", "stock"])) == by_arrays
