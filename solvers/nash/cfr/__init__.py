"""Counterfactual regret minimisation on the sequence form, for games too large to solve exactly."""
