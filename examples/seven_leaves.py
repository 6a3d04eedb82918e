"""Three players and 7 leaves, with a curved family of equilibria."""

from fractions import Fraction as F

import efg
from efg import chance, decision, leaf

game = efg.Game(
    ["P1", "P2", "P3"],
    decision(
        "P1",
        "h",
        {
            "L": decision(
                "P2",
                "h",
                {
                    "L": decision(
                        "P3",
                        "h1L",
                        {
                            "L": leaf(-12, 17, -19),
                            "R": leaf(43, 43, -40),
                        },
                    ),
                    "R": decision(
                        "P3",
                        "h1R",
                        {
                            "L": leaf(31, -49, 24),
                            "R": leaf(-45, -31, -32),
                        },
                    ),
                },
            ),
            "R": chance(
                {
                    "c0": (F(1, 2), leaf(7, -30, 37)),
                    "c1": (
                        F(1, 2),
                        decision(
                            "P2",
                            "hc1",
                            {
                                "L": leaf(-2, -38, 8),
                                "R": leaf(14, 5, -17),
                            },
                        ),
                    ),
                }
            ),
        },
    ),
)
