"""One module a paper: its inputs, its own method, and its tables. The only home of faulty formulas."""

import pandas as pd

from fuzzyinv.models.fields import check_names
from fuzzyinv.papers import mahata, mandal, misra, panda, sarkar
from fuzzyinv.papers.ledger import count_verdicts
from fuzzyinv.papers.paper import Paper

__all__ = ["PAPERS", "count_verdicts", "find_paper", "full_ledger"]

PAPERS = {module.PAPER.name: module.PAPER for module in (misra, mahata, panda, mandal, sarkar)}


def find_paper(name: str) -> Paper:
    """The paper of this name."""
    check_names([name], PAPERS, "one of the papers")
    return PAPERS[name]


def full_ledger() -> pd.DataFrame:
    """Every paper's ledger, joined."""
    return pd.concat([paper.ledger for paper in PAPERS.values()], ignore_index=True)
