"""A second opinion from Gambit and OpenSpiel."""
