"""Exact linear programming, sparse LU and polyhedra."""
