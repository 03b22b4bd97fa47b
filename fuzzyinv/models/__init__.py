"""Exact, crisp inventory models. They know no fuzziness, paper, file or plot."""
