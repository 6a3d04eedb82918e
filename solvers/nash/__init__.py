"""Nash equilibria at fixed values of the parameters."""
