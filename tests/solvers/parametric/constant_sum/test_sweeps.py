import random
from fractions import Fraction

import pytest

import efg
import solvers
from solvers.parametric.constant_sum.proposals import Proposer
from solvers.parametric.constant_sum.prover import ConstantSum
from tests.solvers.parametric.samples import assert_proved, inner_point, zero_sum_family


def random_poker(seed, cards, rounds):
    """Hands of few strengths, so that many tie. t is in the bets, and may bias the board."""
    rng = random.Random(seed)
    strength = [[rng.randrange(4) for _ in range(cards)] for _ in range(2)]
    bets = [(rng.randint(0, 2), rng.randint(1, 2), rng.randint(1, 2)) for _ in range(rounds)]
    biased = rng.random() < 0.5

    @efg.game(players=["A", "B"], parameters=[efg.Parameter("t", minimum=0, maximum=1)])
    def poker(play, t="1/3"):
        deck = play.deck(range(cards))
        hands, put = [play.deal(deck, to=name) for name in "AB"], [1, 1]
        odds = (1 + t) / (3 + t) if biased else Fraction(1, 2)
        for street, (fixed, share, power) in enumerate(bets):
            board = play.chance({0: odds, 1: 1 - odds}) if street else 0
            move = None
            for turn in range(3):
                me, facing = turn % 2, move == "bet"
                move = play.choose("AB"[me], ["fold", "call"] if facing else ["check", "bet"])
                if move == "fold":
                    return (put[1], -put[1]) if me else (-put[0], put[0])
                put[me] = put[1 - me] + (move == "bet") * (fixed + share * t**power)
                if turn and move != "bet":
                    break
        a, b = (strength[board][hand] for hand in hands)
        won = put[0] * ((a > b) - (a < b))
        return won, -won

    return poker


def assert_agrees_with_solve(rules, sweep):
    assert sweep.complete, sweep.stopped
    assert solvers.check_sweep(sweep.game, sweep).proved
    rng = random.Random(0)
    for piece in rng.sample(sweep.pieces, min(3, len(sweep.pieces))):
        point = inner_point(piece, rng)
        assert solvers.solve(rules(t=point)).payoffs == piece.branches[0].at(point).payoffs


@pytest.mark.parametrize("seed", range(4))
def test_small_card_games(seed):
    rules = random_poker(seed, cards=3, rounds=2)
    assert_agrees_with_solve(rules, solvers.sweep(rules, "t", 0, 1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "cards", "rounds", "high"), [(10, 8, 2, "1/2"), (11, 9, 2, "1/2"), (12, 3, 3, 1)]
)
def test_card_games_with_hundreds_of_sets(seed, cards, rounds, high):
    rules = random_poker(seed, cards, rounds)
    sweep = solvers.sweep(rules, "t", 0, high)
    assert len(sweep.infosets) > 200
    assert_agrees_with_solve(rules, sweep)


def test_exact_pivots_alone_give_the_same_value(monkeypatch):
    rules = random_poker(1, cards=3, rounds=1)
    usual = solvers.sweep(rules, "t", 0, 1)
    monkeypatch.setattr(Proposer, "bases", lambda *_: [])
    exact = solvers.sweep(rules, "t", 0, 1)
    assert_proved(exact)
    assert {piece.payoffs for piece in exact.pieces} == {piece.payoffs for piece in usual.pieces}


def test_a_wrong_proposal_is_not_believed(monkeypatch):
    def any_bases(self, point, start):
        size, height = len(self.costs) + len(self.equal), len(self.equal)
        return [random.Random(seed).sample(range(size), height) for seed in range(20)]

    monkeypatch.setattr(Proposer, "bases", any_bases)
    assert_proved(solvers.sweep(zero_sum_family(lambda t: [[t, 0], [1 - t, 2]]), "t", -1, 3))


def test_a_piece_goes_on_where_only_the_play_after_a_deviation_changes():
    t = efg.Parameter("t")

    def matching(label, prize):
        def guess(hidden):
            ends = {a: efg.leaf(prize, -prize) if a == hidden else efg.leaf(0, 0) for a in "ht"}
            return efg.decision("Bob", label, ends)

        return efg.decision("Ann", label, {a: guess(a) for a in "ht"})

    later = efg.decision("Ann", "later", {"up": efg.leaf(t, -t), "down": efg.leaf(1 - t, t - 1)})
    root = efg.decision("Ann", "first", {"play": matching("coin", 4), "leave": later})
    sweep = solvers.sweep(efg.Game(["Ann", "Bob"], root), "t", -2, 3)
    assert sweep.breakpoints == (-1, 2)
    assert [str(piece.payoffs[0]) for piece in sweep.pieces] == ["1 - t", "2", "t"]


def test_a_tie_that_only_touches_makes_no_breakpoint():
    sweep = solvers.sweep(zero_sum_family(lambda t: [[(t**2 - 2) ** 2], [0]]), "t", 0, 3)
    assert len(sweep.pieces) == 1


def test_a_basis_that_is_singular_inside_its_piece():
    """At t = 1 every payoff is 0."""
    sweep = solvers.sweep(
        zero_sum_family(lambda t: [[(t - 1) ** 2, 0], [0, t * (t - 1) ** 2]]), "t", "1/2", 2
    )
    assert [str(piece["Ann", "row"]["r2"]) for piece in sweep.pieces] == ["1/(t + 1)"]


@pytest.mark.parametrize("tiny", [Fraction(1, 10**30), Fraction(1, 10**400)])
def test_a_piece_too_short_for_floats(tiny):
    sweep = solvers.sweep(zero_sum_family(lambda t: [[1 - t], [tiny], [t - 1]]), "t", 0, 3)
    assert sweep.breakpoints == (1 - tiny, 1 + tiny)


def test_one_player():
    @efg.game(players=["Ann"])
    def stop_or_roll(play, t=1):
        for _ in range(2):
            face = play.chance({1: "1/2", 3: "1/2"})
            if play.choose("Ann", ["stop", "roll"]) == "stop":
                return [face]
        return [t]

    sweep = solvers.sweep(stop_or_roll, "t", 0, 4)
    assert [str(piece.payoffs[0]) for piece in sweep.pieces] == ["5/2", "(t + 9)/4", "t"]
    assert str(solvers.formula(stop_or_roll(t=2), "t").payoffs[0]) == "(t + 9)/4"


@pytest.mark.slow
def test_a_formula_of_high_degree():
    rules = random_poker(11, cards=6, rounds=2)
    formula = solvers.formula(rules(), "t")
    low, high = formula.ranges["t"]
    point = (Fraction(float(low)) + 2 * Fraction(float(high))) / 3
    assert formula.at(t=point).payoffs == solvers.solve(rules(t=point)).payoffs
    assert not formula.holds(t=Fraction(float(high)) + Fraction(1, 10**9))


def test_sets_of_which_only_the_sum_matters_make_no_breakpoint():
    @efg.game(players=["Ann", "Bob"])
    def pennies(play, t=1):
        play.chance({"a": "1/2", "b": "1/3", "c": "1/6"}, to="Ann")
        ann, bob = play.choose("Ann", "ht", to=[]), play.choose("Bob", "ht")
        win = 0 if ann != bob else t if ann == "h" else 1
        return win, -win

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ConstantSum, "alternatives", lambda *_: iter(()))
        (piece,) = solvers.sweep(pennies, "t", "1/10", 10).pieces
    assert {str(piece["Ann", seen]["h"]) for seen in "abc"} == {"1/(t + 1)"}
    assert solvers.formula(pennies(t=3), "t").ranges["t"] == (0, None)
