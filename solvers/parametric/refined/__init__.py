"""Subgame-perfect, sequential and quasi-perfect equilibria in closed form."""
