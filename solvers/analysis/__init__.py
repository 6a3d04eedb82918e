"""Views of a game or profile: overview, discriminants, discontinuities, simulation."""
