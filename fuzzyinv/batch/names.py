"""A paper's name, which becomes a folder beside the other papers'."""

import re

from fuzzyinv.report.pages import COURSE

TAKEN = {
    "all": "the ledger's totals",
    COURSE: "the report's other pages",
    "custom": "the runs with other parameters",
    "sweep": "the sweeps",
    "failed": "a sweep's failed scenarios",
}


def check_paper_name(name: str) -> None:
    """Refuse a name that could not be a folder on every system, or that the output folder uses itself."""
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", name):
        raise ValueError(
            f"a paper cannot be called {name!r}; use up to 60 letters, digits, - and _, "
            "and start with a letter or a digit"
        )
    if name.lower() in TAKEN:
        raise ValueError(f"a paper cannot be called {name!r}, which is the name of {TAKEN[name.lower()]}")
    if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", name.lower()):
        raise ValueError(f"a paper cannot be called {name!r}, as Windows allows no folder of that name")
