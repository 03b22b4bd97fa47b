"""Finding the inputs that a printed table implies."""

from fuzzyinv.referee.audit import Fit as Fit
from fuzzyinv.referee.audit import fit_inputs as fit_inputs
