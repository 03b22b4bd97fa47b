"""The three answers on a paper: do its numbers follow, do its formulas, and how much does that matter?"""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from fuzzyinv.papers.ledger import summarise
from fuzzyinv.papers.model_table import ModelTable
from fuzzyinv.referee.derivation import Derivation


@dataclass(frozen=True, eq=False)
class CheckedDerivation:
    """One of a paper's derivations, and the tables to which it applies."""

    derivation: Derivation
    sources: list[str]


@dataclass(frozen=True, eq=False)
class Findings:
    """All that is known of a paper, at its own inputs."""

    ledger: pd.DataFrame
    derivations: list[CheckedDerivation]  # the paper's own, and then those of its tables
    review: str  # what stands in for them, if there is none
    model_tables: dict[str, ModelTable]  # the tables that a model recomputes
    titles: dict[str, str]  # of every table

    def answers(self, at_defaults: bool = True) -> list[str]:
        """The three answers. With no derivation or review there are two, and the second says so."""
        numbers = summarise(Counter(self.ledger["verdict"]))
        if not self.derivations:
            return [numbers, *self.review.splitlines()]
        found = [checked.derivation for checked in self.derivations]
        formulas = [sentence for one in found for sentence in (one.finding(), *one.notes)]
        return [numbers, " ".join(formulas), " ".join(one.consequence() for one in found)]

    def summary(self) -> str:
        """How many printed values follow from the paper; and with a derivation, whether its formulas do."""
        if self.derivations:
            return " ".join(self.answers())
        return self.answers()[0]
