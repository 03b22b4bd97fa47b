"""The policies that a sweep's scenarios wrote, joined with the scenarios. Each cell stays as written."""

import csv
from collections.abc import Mapping

import pandas as pd

from fuzzyinv.batch.runner import RunError
from fuzzyinv.report.written import read_rows
from fuzzyinv.tables.reader import decode

POLICY = "tables/policy.csv"
UNUSABLE = f"the notebook ran, but its {POLICY}"
OURS = ("folder", "error")


def read_policy(content: bytes) -> tuple[pd.DataFrame, list[str]]:
    """A notebook's policy table as text, and a note if its encoding is a guess."""
    try:
        text, guessed = decode(content)
        header, *body = read_rows(text.encode(), strict=True)
    except (ValueError, csv.Error):
        raise RunError(f"{UNUSABLE} is not CSV text") from None
    if not header:
        raise RunError(f"{UNUSABLE} is empty")
    if any(len(set(header)) != len(row) for row in (header, *body)):
        raise RunError(f"{UNUSABLE} needs a name of its own for each column, and a cell for it in each row")
    notes = []
    if guessed:
        notes.append(f"{POLICY} is not UTF-8, so its encoding is a guess")
    return pd.DataFrame(body, columns=header, dtype=object), notes


def join_policies(
    scenarios: pd.DataFrame,
    policies: Mapping[int, pd.DataFrame],
    folders: Mapping[int, str],
    errors: Mapping[int, Exception],
) -> pd.DataFrame:
    """Each scenario with its policy, in as many rows as that has: a schedule has one for each order."""
    given = scenarios.rename(columns={name: f"input_{name}" for name in OURS})
    found = pd.DataFrame()
    if policies:
        found = pd.concat(policies).droplevel(1)
    taken = {*given, *OURS}
    for name in [name for name in found if name in taken]:
        free = name
        while free in taken or free in found:
            free = f"optimal_{free}"
        found = found.rename(columns={name: free})
    joined = given.join(found)
    joined["folder"] = [folders.get(row, "") for row in joined.index]
    joined["error"] = [str(errors.get(row, "")) for row in joined.index]
    return joined
