"""From rules, written as a function, to a game."""
