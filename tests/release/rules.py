"""The games of the stored files. Do not edit them: the files hold their fingerprints."""

import efg


@efg.game(players=["Ann", "Bob"])
def bluff(play, bet=1):
    high = play.chance({"high": "1/2", "low": "1/2"}, to="Ann") == "high"
    sign = 1 if high else -1
    if play.choose("Ann", ["check", "bet"]) == "check":
        return sign, -sign
    if play.choose("Bob", ["fold", "call"]) == "fold":
        return 1, -1
    return sign * (1 + bet), -sign * (1 + bet)


@efg.game(players=["Ann", "Bob", "Cy"])
def coins(play, prize=2):
    """Ann and Bob win from Cy if all three coins match."""
    ann, bob, cy = (play.choose(name, ["heads", "tails"], to=[]) for name in ("Ann", "Bob", "Cy"))
    won = (prize if cy == "tails" else 1) if ann == bob == cy else 0
    return won, 0, -won


@efg.game(players=["Ann", "Bob", "Cy"])
def hats(play, prize=2):
    """Ann gains by matching Bob, Bob by matching Cy, and Cy by differing from Ann."""
    ann, bob, cy = (play.choose(name, ["red", "blue"], to=[]) for name in ("Ann", "Bob", "Cy"))
    return (ann == bob) * (prize if ann == "red" else 1), int(bob == cy), int(cy != ann)
