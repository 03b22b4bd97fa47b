"""The polygons, under the path from which they moved."""

from fuzzyinv.fuzzy.number import Polygon, Trapezoid, Triangle, shared_levels, simplest  # noqa: F401
