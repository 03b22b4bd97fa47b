"""A paper, its tables, its errata and its ledger. Our five are in `published`."""

from pathlib import Path

import pandas as pd

from fuzzyinv.papers.ledger import MEANINGS, count_verdicts
from fuzzyinv.papers.published import mahata, mandal, misra, panda, sarkar
from fuzzyinv.papers.table import AllRows
from fuzzyinv.referee.rows import reason_for

__all__ = [
    "MEANINGS",
    "PAPERS",
    "TEMPLATE",
    "AllRows",
    "count_verdicts",
    "full_ledger",
    "reason_for",
]

TEMPLATE = Path(__file__).with_name("template.ipynb")
"""A new paper's notebook, with PAPER_NAME wherever its name goes."""

PAPERS = {module.PAPER.name: module.PAPER for module in (misra, mahata, panda, mandal, sarkar)}


def full_ledger() -> pd.DataFrame:
    """Every paper's ledger, joined."""
    return pd.concat([paper.ledger for paper in PAPERS.values()], ignore_index=True)
