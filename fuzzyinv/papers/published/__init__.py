"""The five papers. The only home of faulty formulas."""
