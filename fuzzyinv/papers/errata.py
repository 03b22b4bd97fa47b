"""A note on one slip in a paper, and the stored errata of our five."""

from fuzzyinv.papers.ledger import Erratum as Erratum
from fuzzyinv.papers.ledger import read_errata as read_errata
