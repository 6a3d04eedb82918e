"""Exact numbers: rationals, algebraic numbers and expressions in parameters."""
