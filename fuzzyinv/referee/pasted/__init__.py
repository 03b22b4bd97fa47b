"""Reading a pasted table. Each format only gives cells; the way on to headings and labels is shared.

Where a value's column is in doubt, the table is refused.
"""
