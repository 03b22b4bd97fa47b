"""A referee's tools: reading printed tables, judging their values, and fitting inputs to them."""
