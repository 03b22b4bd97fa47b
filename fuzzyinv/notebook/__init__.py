"""What the notebooks share: checked parameters, how results are shown, and what a run writes."""

from fuzzyinv.notebook.display import claims, setup, show
from fuzzyinv.notebook.guard import checked
from fuzzyinv.notebook.manuscript import Manuscript
from fuzzyinv.notebook.run import Run, save_policy, verdicts
from fuzzyinv.notebook.widgets import sliders

__all__ = ["Manuscript", "Run", "checked", "claims", "save_policy", "setup", "show", "sliders", "verdicts"]
