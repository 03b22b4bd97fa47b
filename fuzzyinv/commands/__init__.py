"""Each command's arguments, and what it does with them.

A command returns its exit status. It imports its machinery only when it runs: `solve` needs no papermill,
and `reproduce` no calendar.
"""
