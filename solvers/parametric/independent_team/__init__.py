"""The value of an independent team of two coins, in closed form over a parameter."""
