"""Two sides with a constant sum: a parametric linear program, with rational formulas."""
