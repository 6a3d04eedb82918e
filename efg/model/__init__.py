"""Nodes, the game, its sequence form and its profiles."""
