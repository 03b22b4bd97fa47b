"""How widely a search looks. A function that is slow to evaluate gets fewer points."""

from dataclasses import dataclass, replace

FAR_STEPS = (15, 100, 1e4)  # a fading demand makes only very long cycles cheap
FINE_STEPS = tuple(1.04**k for k in range(1, 42))  # out to five times; two price breaks may be 4% apart


@dataclass(frozen=True)
class Effort:
    """How widely to search."""

    sample: int  # scattered points, times the square of the number of ranges
    decades: float  # over which they spread each way, in a range with no scale
    descents: int  # from the scatter; and as many minima of each line are located
    followed: int  # of those, from all the lines together, the best so many get a descent
    steps: tuple[float, ...]  # the ratios at which a line is scanned; with none, no line is
    scanned: int  # the best so many minima have the lines through them scanned
    rays: int  # groups of coordinates that are scanned as they grow together
    cases: int  # up to this many, every case is scanned
    depth: int  # curved kinks or jumps that can be followed at once
    reach: float  # an infinite range is cut off at this many times the size at which the search starts
    far: float  # a start at this many times the best minimum's size is followed only if it beats that
    checks_rounding: bool = False  # whether a value that rounding error has swamped counts as none

    def nearby(self) -> "Effort":
        """The same descents, with no scan."""
        return replace(self, steps=())

    def closer(self) -> "Effort":
        """The same, with finer scans, and with more of their minima tried."""
        return replace(self, steps=(*FINE_STEPS, *FAR_STEPS), descents=6, rays=3)

    def deeper(self) -> "Effort":
        """The same descents, with no scan, able to follow one more kink at once."""
        return replace(self, steps=(), depth=self.depth + 1)


WIDE = Effort(
    sample=32,
    decades=4,
    descents=5,
    followed=10,
    steps=(
        *(1.03**k for k in range(1, 8)),
        *(1.25 * 1.1**k for k in range(17)),
        *(7, 10, 15, 25, 50, 100, 300, 1e3, 1e4),
    ),
    scanned=4,
    rays=3,
    cases=250,
    depth=2,
    reach=1e15,
    far=1e6,
    checks_rounding=True,
)
"""For a function that takes microseconds."""

LEAN = Effort(
    sample=3,
    decades=1.5,
    descents=3,
    followed=2,
    steps=(1.04, 1.12, 1.3, 1.7, 2.5, 5, *FAR_STEPS),
    scanned=2,
    rays=1,
    cases=32,
    depth=1,
    reach=1e7,
    far=30,
)
"""For one that integrates a differential equation."""

SMOOTH = replace(LEAN, steps=(1.3, 1.7, 2.5, 5, *FAR_STEPS), rays=0)
"""For such a one that can tell whether it has a jump. If so, the search goes on `closer`."""

MEDIUM = replace(LEAN, checks_rounding=True)
"""For one that evaluates a formula many times, as a fuzzy cost does."""

LOCAL = LEAN.nearby()
"""Descents from the given starts, with no scan."""
