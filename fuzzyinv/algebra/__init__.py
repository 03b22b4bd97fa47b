"""Closed forms of a model whose rates are text. SymPy is imported only when `closed_forms` is called."""
