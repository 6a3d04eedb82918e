"""All equilibria, for every value of a parameter in an interval."""
