"""Games with a parameter t, and a check of a sweep against games built afresh."""

import random
from fractions import Fraction

import efg
import solvers


def random_family(seed, players=2, depth=4, zero_sum=False, payoffs=range(-2, 3)):
    """Rules with t from 0 to 1 in payoffs and probabilities, hidden moves and many ties."""
    names = [f"P{n + 1}" for n in range(players)]

    @efg.game(players=names, parameters=[efg.Parameter("t", minimum=0, maximum=1)])
    def rules(play, t="1/3"):
        history = ()
        while True:
            rng = random.Random(repr((seed, history)))
            if len(history) == depth or (len(history) > 2 and rng.random() < 0.15):
                gains = [rng.choice(payoffs) + t * rng.choice([0, *payoffs]) for _ in names]
                return [*gains[:-1], -sum(gains[:-1])] if zero_sum else gains
            watchers = random.Random(repr((seed, "audience", len(history))))
            audience = [name for name in names if watchers.random() < 0.3]
            # Who moves and who sees it depend on the depth alone, so nobody learns from that.
            mover = random.Random(repr((seed, len(history)))).choice([None, "", "", ""])
            if mover is None:
                odds = rng.choice([t, Fraction(1, 3), 1 / (2 + t)])
                move = play.chance({"h": odds, "t": 1 - odds}, to=audience)
            else:
                mover = names[len(history) % players]
                count = random.Random(repr((seed, mover, len(history)))).choice((2, 2, 3))
                move = play.choose(mover, "abc"[:count], to=audience)
            history += (move,)

    return rules


def matrix_family(cells, name="t", **limits):
    """Ann picks a row and Bob a column; `cells` maps the parameter to rows of payoff pairs."""
    rows = cells(efg.Parameter(name, **limits))

    def reply(row):
        return efg.decision("Bob", "column", {f"c{j + 1}": efg.leaf(c) for j, c in enumerate(row)})

    moves = {f"r{i + 1}": reply(row) for i, row in enumerate(rows)}
    return efg.Game(["Ann", "Bob"], efg.decision("Ann", "row", moves))


def zero_sum_family(cells, **options):
    return matrix_family(lambda t: [[(x, -x) for x in row] for row in cells(t)], **options)


def inner_point(piece, rng):
    low, high = Fraction(float(piece.low)), Fraction(float(piece.high))
    point = low + (high - low) * Fraction(rng.randint(1, 999), 1000)
    return point.limit_denominator(10**6 * (1 + int(1 / (high - low))))


def assert_proved(sweep, seed=0):
    """Each piece passes the checker at a random point, and at its ends where they are rational."""
    assert sweep.complete, sweep.stopped
    rng = random.Random(seed)
    # Rules leave out branches of probability 0, and a tree of nodes keeps them.
    game = efg.Game(sweep.players, sweep.game.root)
    for piece in sweep.pieces:
        ends = [end for end in (piece.low, piece.high) if isinstance(end, Fraction)]
        for point in [inner_point(piece, rng), *ends]:
            fixed, numbers = game.at(**{sweep.parameter: point}), piece.branches[0].at(point)
            if sweep.team:
                assert solvers.solve_team(fixed, sweep.team).value == numbers.value
            else:
                certificate = solvers.check(fixed, numbers.profile)
                assert certificate.is_equilibrium
                assert certificate.payoffs == numbers.payoffs


def random_cube(seed, players=3):
    """Each player has two actions and tries to match or to avoid the next: mostly all mix."""
    rng, t = random.Random(seed), efg.Parameter("t")
    names = [f"P{n + 1}" for n in range(players)]

    def node(moves):
        if len(moves) < players:
            return efg.decision(names[len(moves)], "", {a: node([*moves, a]) for a in "ht"})
        wins = [(moves[n] == moves[n - 1]) == bool(n) for n in range(players)]
        return efg.leaf([6 * win + rng.randint(-3, 3) + t * rng.randint(-9, 9) for win in wins])

    return efg.Game(names, node([]))


def random_card_game(seed, players=2, cards=6, rounds=1, rake=0):
    """Betting on private cards, with t as a bet. Strengths are random and often tie."""
    rng = random.Random(seed)
    names = [f"P{n + 1}" for n in range(players)]
    strength = [[rng.randrange(cards // 2 + 1) for _ in range(cards)] for _ in range(2)]
    sizes = [rng.choice([1, 2]) for _ in range(rounds)]

    @efg.game(players=names)
    def rules(play, t=1):
        deck = play.deck(range(cards))
        hands = [play.deal(deck, to=name) for name in names]
        stakes, live, board = [1] * players, list(range(players)), 0
        for round_, size in enumerate(sizes):
            if round_:
                board = play.chance({0: "1/3", 1: "2/3"})
            bet = size * t if round_ == rounds - 1 else size
            bettor = next(
                (k for k in live if play.choose(names[k], ["check", "bet"]) == "bet"), None
            )
            if bettor is not None:
                others = (k for k in live if k != bettor)
                out = [k for k in others if play.choose(names[k], ["fold", "call"]) == "fold"]
                live = [k for k in live if k not in out]
                stakes = [x + bet if k in live else x for k, x in enumerate(stakes)]
            if len(live) == 1:
                break
        best = max(strength[board][hands[k]] for k in live)
        winners = [k for k in live if strength[board][hands[k]] == best]
        prize = sum(stakes) * Fraction(1 - rake) / len(winners)
        return [prize * (k in winners) - stake for k, stake in enumerate(stakes)]

    return rules
