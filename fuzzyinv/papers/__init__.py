"""A paper, its tables, its errata and its ledger. Our five are in `published`."""

from pathlib import Path

import pandas as pd

from fuzzyinv.models.fields import check_names
from fuzzyinv.papers.ledger import MEANINGS, count_verdicts
from fuzzyinv.papers.paper import Paper
from fuzzyinv.papers.published import mahata, mandal, misra, panda, sarkar
from fuzzyinv.papers.table import AllRows
from fuzzyinv.referee.rows import reason_for

__all__ = [
    "MEANINGS",
    "PAPERS",
    "TEMPLATE",
    "AllRows",
    "count_verdicts",
    "find_paper",
    "full_ledger",
    "reason_for",
]

TEMPLATE = Path(__file__).with_name("template.ipynb")
"""A new paper's notebook, with PAPER_NAME wherever its name goes."""

PAPERS = {module.PAPER.name: module.PAPER for module in (misra, mahata, panda, mandal, sarkar)}


def find_paper(name: str) -> Paper:
    """The paper of this name."""
    check_names([name], PAPERS, "one of the papers")
    return PAPERS[name]


def full_ledger() -> pd.DataFrame:
    """Every paper's ledger, joined."""
    return pd.concat([paper.ledger for paper in PAPERS.values()], ignore_index=True)
