"""A ledger's verdicts and numbers in words."""

import math
import re
from collections import Counter
from collections.abc import Mapping

import pandas as pd

from fuzzyinv.referee.audit import VERDICTS

ZERO = 1e-12  # a smaller value is the rounding error of a 0

MEANINGS = {
    "reproduced": "Agrees, with formulas and inputs as printed.",
    "amended": "Agrees after a named change that the paper's own numbers establish.",
    "reconstructed": "Agrees only with slips that were found by search: a conjecture.",
    "close": "Off by one unit in the last of two or more digits, or within 0.05% of the recipe; "
    "a percentage, within 0.05 points.",
    "misprint": "Off, and the paper's other numbers show a slip of the pen.",
    "unexplained": "Off, and no cause is established. Its note may suggest one.",
}


def count_verdicts(ledger: pd.DataFrame) -> pd.DataFrame:
    """Count the verdicts of a ledger.

    Parameters
    ----------
    ledger
        The ledger of one paper, or those of several joined.

    Returns
    -------
    DataFrame
        A column for each verdict and for the total. One row a paper, and one for all if there are several.
    """
    counts = pd.crosstab(ledger["paper"], ledger["verdict"])
    counts = counts.reindex(index=ledger["paper"].unique(), columns=VERDICTS, fill_value=0)
    if len(counts) > 1:
        counts.loc["all"] = counts.sum()
    return counts.assign(total=counts.sum(axis=1)).rename_axis(index=None, columns=None)


def summarise(counts: Mapping[str, int]) -> str:
    """The count of each verdict, in words. Agreeing with a conjecture is not following from the paper."""
    count = Counter(counts)
    following = count["reproduced"] + count["amended"]
    verb = "follows" if following == 1 else "follow"
    first = f"{following} of {count.total()} printed values {verb} from the paper"
    if following:
        first += f" ({_listed(count, reproduced='as printed', amended='after a named change')})"
    sentences = [f"{first}."]
    if count["reconstructed"]:
        verb = "agrees" if count["reconstructed"] == 1 else "agree"
        sentences.append(f"{count['reconstructed']} {verb} only with a conjecture.")
    misprints = "misprint" if count["misprint"] == 1 else "misprints"
    if rest := _listed(count, close="close", misprint=misprints, unexplained="unexplained"):
        sentences.append(f"The rest: {rest}.")
    return " ".join(sentences)


def _listed(count: Mapping[str, int], **words: str) -> str:
    return ", ".join(f"{count[verdict]} {word}" for verdict, word in words.items() if count[verdict])


def like_printed(value: float, printed: str) -> str:
    """`value` with as many decimals as `printed`, but at least three significant digits."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return str(value)
    if abs(value) < ZERO or (value == round(value) and "." not in printed):
        return str(round(value))
    printed_decimals = len(re.findall(r"\d", printed.partition(".")[2]))
    magnitude = math.floor(math.log10(abs(value)) + 1e-9)  # an optimiser's 0.09999999999 is 0.1
    return f"{value:.{max(printed_decimals, 2 - magnitude)}f}"


def typed(value: object) -> str:
    """A parameter or a label as one would type it."""
    if isinstance(value, list):
        return f"[{', '.join(map(typed, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
