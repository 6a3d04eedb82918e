"""One equilibrium of any number of players: follow a path in floats, then make its end exact."""
