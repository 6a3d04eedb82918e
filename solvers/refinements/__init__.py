"""Equilibria that rest on no empty threat."""
