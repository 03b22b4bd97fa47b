"""A kernel that remembers an earlier pass, and runs on past an error."""

from unittest import mock

import pytest
from IPython.utils.capture import capture_output
from reader import _shell

START = "from fuzzyinv.papers import PAPERS\n"
START += (
    "from fuzzyinv import Perishable, Run\nfrom fuzzyinv.notebook import checked\npaper = PAPERS['misra']"
)
GOOD = 'demand = 800\norder_cost = 400\nholding_slope = 40\nfuzzy_order_cost = None\noutput_dir = ""'
PAPER = [
    "run = Run(paper, globals())\nmodel = run.inputs.model",
    "best = model.solve()",
    "Q = best.quantity",
]
OWN = [
    "with checked(globals()):\n    model = Perishable(demand=demand, order_cost=order_cost, holding_cost=1)",
    "def solved():\n    return model.solve()",
    "Q = solved().quantity",
]


@pytest.fixture
def shell():
    with _shell() as shell:
        yield shell


def run_all(shell, *cells, store_history=True):
    """What is left on screen by each cell that fails."""
    shown = []
    for cell in (START, *cells):
        with capture_output(), mock.patch.object(shell, "_showtraceback") as show:
            result = shell.run_cell(cell, store_history=store_history)
        if not result.success:
            shown.append("\n".join(show.call_args.args[2]))
    return shown


SLIPS = {
    "demand = -50": "demand is -50",
    'demand = float("nan")': "demand is nan",
    "demand = 200~400~600": "in `demand = 200~400~600`: invalid syntax. A fuzzy number needs quotes",
    "demand = inf": "name 'inf' is not defined. Text needs quotes",
    "demand = 0,05": "leading zeros",
    "demand: 800": "`demand: 800` sets nothing",
    "demand == 800": "`demand == 800` sets nothing",
    "demand 800": "in `demand 800`",
    "demand = 1 / 0": "the parameters cell has an error: division by zero",
}


@pytest.mark.parametrize("cells", [PAPER, OWN], ids=["paper", "own"])
@pytest.mark.parametrize(("line", "message"), SLIPS.items())
def test_after_a_slip_no_old_result_is_left_and_each_error_says_what_to_mend(shell, cells, line, message):
    assert run_all(shell, GOOD, *cells, "mine = 3") == []
    before = shell.user_ns["Q"]
    errors = run_all(shell, GOOD.replace("demand = 800", line), *cells)
    assert len(errors) >= 2 and all(message in error and "\n" not in error for error in errors)
    assert not {"run", "model", "best", "Q"} & set(shell.user_ns) and shell.user_ns["mine"] == 3
    assert run_all(shell, GOOD, *cells) == [] and shell.user_ns["Q"] == before
    assert "stopped above" not in run_all(shell, "nothing")[0]


@pytest.mark.parametrize("cells", [PAPER, OWN], ids=["paper", "own"])
def test_so_it_is_when_run_all_skips_the_cell_that_reads_the_parameters(shell, cells):
    assert run_all(shell, GOOD, *cells, "yearly = 52 * demand", "yearly") == []
    errors = run_all(shell, GOOD.replace("None", "200~400~600"), *cells[1:], "yearly", "demand")
    assert len(errors) >= 4 and all("needs quotes" in error for error in errors)


def test_a_table_that_a_stopped_notebook_left_empty_says_so_too(shell):
    cells = [*PAPER, "found = {}\nfound['Q'] = Q", "found['Q']"]
    assert run_all(shell, GOOD, *cells) == []
    assert "stopped above: demand is -5" in run_all(shell, GOOD.replace("800", "-5"), *cells)[-1]


def test_the_cells_above_the_parameters_keep_their_results(shell):
    above = ["def objective(demand):\n    return demand", "twice = objective(demand=2)"]
    assert run_all(shell, *above, GOOD, *PAPER) == []
    assert len(run_all(shell, *above, GOOD.replace("None", "1~2"))) == 1
    assert run_all(shell, GOOD, *PAPER, "objective(twice)") == []


def test_a_slip_before_the_first_run_does_not_give_the_defaults(shell):
    errors = run_all(shell, GOOD.replace("None", "200~400~600"), *PAPER)
    assert len(errors) == 4 and all("needs quotes" in error for error in errors[1:])


def test_a_failing_scratch_cell_removes_nothing(shell):
    errors = run_all(shell, GOOD, *PAPER, "demand = 1 / 0", "nothing", "Q")
    assert len(errors) == 2 and not any("parameters cell" in error for error in errors)


@pytest.mark.parametrize("cells", [[GOOD + "\ndemnd = 300"], [GOOD, "# Parameters\ndemnd = 300\n"]])
def test_a_misspelt_name_is_refused(shell, cells):
    assert "Did you mean demand?" in str(run_all(shell, *cells, *PAPER)[0])


def test_without_a_paper_a_misspelt_name_from_papermill_is_refused(shell):
    assert "Did you mean demand?" in str(run_all(shell, GOOD, "# Parameters\ndemnd = 300\n", *OWN)[0])


def test_a_deleted_line_does_not_keep_its_value(shell):
    shorter = GOOD.replace("demand = 800\n", "")
    assert run_all(shell, GOOD, *PAPER, shorter, *PAPER) == [] and shell.user_ns["run"].inputs.at_defaults
    assert "'demand' is not defined" in str(run_all(shell, GOOD, *OWN, shorter, *OWN)[0])


def test_a_later_cell_or_a_copy_of_the_globals_may_still_change_a_parameter(shell):
    loop = "for holding_slope in [5]:\n    a = Run(paper, globals()).inputs"
    copy = 'b = Run(paper, {**globals(), "fuzzy_holding_slope": 7}).inputs'
    assert run_all(shell, GOOD, *PAPER, 'order_cost = 9\noutput_dir = ""', loop, copy) == []
    a, b = shell.user_ns["a"], shell.user_ns["b"]
    assert (a.demand, a.order_cost, a.holding_slope, b.fuzzy_holding_slope.support) == (800, 9, 5, (7, 7))


def test_a_stray_space_gets_pythons_reason_and_no_false_hint(shell):
    assert run_all(shell, GOOD, *PAPER) == []
    (error,) = run_all(shell, GOOD.replace("order_cost", " order_cost", 1))
    assert "`order_cost = 400`: unexpected indent" in error and "quotes" not in error


@pytest.mark.parametrize("cell", [f"# Parameters\n{GOOD}", 'demand = 800\noutput_dir = ""'])
def test_a_mended_name_runs_and_a_deleted_line_goes(shell, cell):
    assert "Did you mean demand?" in run_all(shell, cell.replace("demand", "demnd"), *PAPER)[0]
    assert run_all(shell, cell, *PAPER) == [] and shell.user_ns["run"].inputs.demand == 800
    assert run_all(shell, 'output_dir = ""', *PAPER) == [] and shell.user_ns["run"].inputs.at_defaults


def test_papermill_may_set_every_parameter_but_leaves_none_stale(shell):
    cell = 'demand = 100\norder_cost = demand / 10\noutput_dir = ""'
    errors = run_all(shell, cell, '# Parameters\ndemand = 5\noutput_dir = ""\n', *OWN)
    assert "order_cost was computed from demand" in errors[0]
    assert run_all(shell, cell, "# Parameters\ndemand = 4\norder_cost = 2\n", *OWN) == []
    assert shell.user_ns["Q"] == pytest.approx(4)


def test_with_history_off_each_error_is_still_its_own(shell):
    cells = GOOD, *PAPER, "1 / 0", GOOD.replace("800", "1 / 0")
    own, refusal = run_all(shell, *cells, store_history=False)
    assert "parameters cell" not in own and "the parameters cell has an error" in refusal


@pytest.mark.parametrize("cells", [PAPER, OWN], ids=["paper", "own"])
def test_a_folder_that_papermill_read_as_a_number_is_refused(shell, cells):
    assert "-r in place of -p" in str(run_all(shell, GOOD, "# Parameters\noutput_dir = 2026.1\n", *cells)[0])


def test_named_parameters_need_no_output_dir(shell):
    cell, use = "a = 1\nb = 2\nc = 3", 'with checked(globals(), ["a", "b", "c"]):\n    total = a + b + c'
    assert run_all(shell, cell, use) == []
    assert "'d' is not a parameter" in str(run_all(shell, cell + "\nd = 4", use)[0])
    assert "'a' is not defined" in str(run_all(shell, cell.replace("a = 1\n", ""), use)[0])
