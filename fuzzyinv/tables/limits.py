"""How large a table may be."""

MOST_BYTES, MOST_ROWS, MOST_CELLS = 1_000_000_000, 5_000_000, 100_000_000
TITLE_ROWS = 100
"""The header is sought among this many rows. They do not count towards the limits."""


def check_size(size: int = 0, rows: int = 0, width: int = 0, cells: int = 0) -> None:
    """Refuse a table past any of the limits. A workbook's `size` is that of its unpacked parts."""
    for count, most, unit in (
        (size, MOST_BYTES, "bytes"),
        (rows, MOST_ROWS, "rows"),
        (max(cells, rows * width), MOST_CELLS, "cells"),
    ):
        if count > most:
            raise ValueError(f"it is past the size limit of {most:,} {unit}; split it into smaller files")
