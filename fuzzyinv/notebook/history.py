"""The cells that a kernel has run, and which of them was the parameters cell.

papermill and most editors tell a kernel no tags, so we know that cell by the names that it sets.
"""

import ast
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from fuzzyinv.cell_code import names_defined, names_read, names_set, statements

PAPERMILL_HEADING = "# Parameters\n"
"""How the cell that papermill adds begins. A user's own parameters cell may begin so too."""
OTHER_CODE = r"(?m)globals\(\)|^(def|class|for|if|with|while|try)\b"
"""What shows that a cell is not the parameters cell."""


@dataclass
class RunCell:
    """A cell that the kernel ran, or is running. JupyterLab says whether it is `tagged` as the parameters."""

    code: str
    tagged: bool = False
    failed: bool = False

    @cached_property
    def statements(self) -> list[ast.stmt]:
        """Its statements, or none after a syntax error."""
        return statements(self.code)

    @cached_property
    def names(self) -> set[str]:
        """The global names that it sets, or would set but for a syntax error."""
        if not self.statements:
            return set(re.findall(r"(?m)^ ?(\w+)\s*[:=]", self.code))
        names = set()
        for statement in self.statements:
            names |= names_defined(statement)
        return names

    @cached_property
    def spelt_names(self) -> set[str]:
        """As `names`, with those of the lines that lack only their `=`, such as `capacity: 1500`."""
        return self.names | set(re.findall(r"(?m)^(\w+) *(?::|==)", self.code))

    @property
    def may_be_injected(self) -> bool:
        """Whether it is written as papermill writes the values that it was given."""
        return self.code.startswith(PAPERMILL_HEADING)


@dataclass
class Pass:
    """One pass through a notebook: its `parameters` cell, if we know that, and the cells `after` it."""

    parameters: RunCell = field(default_factory=lambda: RunCell(""))
    after: list[RunCell] = field(default_factory=list)

    @property
    def injected(self) -> set[str]:
        """The parameters that papermill set."""
        for cell in reversed(self.after):
            if cell.may_be_injected:
                return {name for name in cell.names if not name.startswith("PAPERMILL_")}
        return set()

    @property
    def fresh(self) -> set[str]:
        """The names that this pass has set."""
        return self.parameters.names.union(*(cell.names for cell in self.after))

    def left_behind(self) -> tuple[str, str] | None:
        """A parameter that was computed from another before papermill changed that one; and the other."""
        for statement in self.parameters.statements:
            kept = set(names_set(statement)) - self.injected
            changed = names_read(statement) & self.injected
            if kept and changed:
                return min(kept), min(changed)
        return None


def latest_pass(cells: Sequence[RunCell], known: Collection[str]) -> Pass:
    """The last pass among `cells`. If none sets `output_dir`, the `known` parameters show where it starts."""
    plain = [cell for cell in cells if not re.search(OTHER_CODE, cell.code)]
    usual = next((cell.names for cell in plain if "output_dir" in cell.names), set(known))
    latest = Pass()
    usual_place = None  # the code that ran just before the parameters cell
    for before, cell in zip([RunCell(""), *cells], cells, strict=False):
        # Unlike a scratch cell, the parameters cell sets most of the parameters, or is in its usual place.
        sets_most = 2 * len(cell.spelt_names & usual) > len(usual)
        in_place = "output_dir" in cell.names and (cell.tagged or before.code == usual_place)
        injected = cell.may_be_injected and before is latest.parameters and not (before.failed or cell.tagged)
        if (sets_most or in_place) and not injected and not re.search(OTHER_CODE, cell.code):
            latest = Pass(cell)
            usual_place = usual_place or before.code
        else:
            latest.after.append(cell)
    return latest
