"""What solvers return, and the one way to show it."""
