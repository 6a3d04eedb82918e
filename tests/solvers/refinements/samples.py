"""Games in which play off the path is hard to get right."""

import random

import efg


def hidden_game(seed, players=3, depth=5, payoffs=range(-3, 4), zero_sum=True):
    """Players move in turn, nearly unseen, and can often opt out: so they mix off the path.

    Chance may have a branch of probability 0, and a set only one action.
    """
    names = [f"P{n + 1}" for n in range(players)]

    @efg.game(players=names, title=f"Hidden {seed}")
    def rules(play):
        history, seen = (), dict.fromkeys(names, ())
        for turn in range(depth):
            rng, mover = random.Random(repr((seed, history))), names[turn % players]
            if rng.random() < 0.1:
                odds = rng.choice([("0", "1"), ("1/3", "2/3")])
                history += (play.chance(dict(zip("ht", odds, strict=True)), to=[]),)
            audience = [name for name in names if rng.random() < 0.1]
            known = random.Random(repr((seed, mover, seen[mover])))
            actions = known.choice(["a", "ab", "ab", "ax", "abx", "abx", "abx"])
            history += (move := play.choose(mover, actions, to=audience),)
            for name in {*audience, mover}:
                seen[name] += ((mover, move),)
            if move == "x":
                break
        rng = random.Random(repr((seed, history, "end")))
        gains = [rng.choice(payoffs) for _ in names]
        if zero_sum:
            gains[-1] = -sum(gains[:-1])
        return gains

    return rules()


def centipede(length, last):
    """Ann and Bob take turns to stop the game, which else goes on to the node `last`."""
    for turn in reversed(range(length)):
        take = efg.leaf(turn + 2 * (1 - turn % 2), turn + 2 * (turn % 2))
        last = efg.decision(["Ann", "Bob"][turn % 2], turn, {"take": take, "pass": last})
    return efg.Game(["Ann", "Bob"], last)
