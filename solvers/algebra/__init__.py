"""Polynomials, their real roots, elimination and closed forms."""
