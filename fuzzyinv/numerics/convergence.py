"""The error of a numerical method that gives up."""


class NotConvergedError(ValueError):
    """A search did not come to rest, so where it stopped is not known to be an answer.

    >>> from fuzzyinv.numerics.roots import root_between
    >>> try:
    ...     root_between(lambda x: 1 if x > 1 else -1, -1e300, 1e300)
    ... except ValueError as error:
    ...     print(repr(error))
    NotConvergedError("the search for the optimum did not converge; check the inputs' sizes and units")
    """
