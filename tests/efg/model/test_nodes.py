from fractions import Fraction

import pytest
import sympy

import efg
import solvers
from efg import chance, decision, leaf

PLAYERS = ["Ann", "Bob"]
END = leaf(0, 0)


def below_a_move(node):
    return decision("Ann", "first", {"stay": END, "go": node})


@pytest.mark.parametrize(
    ("node", "words"),
    [
        (chance({"h": (0.5, END), "t": (0.4, END)}), "sum to 9/10; make them sum to 1"),
        (chance({"h": (2, END), "t": (-1, END)}), "include -1"),
        (chance({"h": (efg.Parameter("p"), END)}), "sum to p"),
        (leaf(1, 2, 3), "3 payoff.*one for each of the 2"),
        (decision("Cid", "s", {"a": END}), 'unknown player "Cid"; use one of "Ann", "Bob"'),
        (decision("Ann", "first", {"stay": END}), "offers.*at the root.*same actions"),
        (decision("Bob", "s", {}), "no branches"),
        (decision("Bob", "s", {1: END, "1": END}), "repeats a label"),
        (decision("Bob", "s", {"a": END}, coefficients={"b": "β"}), 'is for "b"'),
    ],
)
def test_a_mistake_names_its_history_and_the_fix(node, words):
    with pytest.raises(efg.InputError, match=words) as error:
        efg.Game(PLAYERS, below_a_move(node))
    assert "after [go]" in str(error.value)


@pytest.mark.parametrize("players", ["Ann", [], ["Ann", "Ann"], [1, 2], 2])
def test_players_are_distinct_names(players):
    with pytest.raises(efg.InputError, match="distinct names"):
        efg.Game(players, END)


def test_a_branch_must_lead_to_a_node():
    with pytest.raises(efg.InputError, match=r'"a" leads to \(1, -1\)'):
        decision("Ann", "s", {"a": (1, -1)})


def test_a_coefficient_name_is_used_once():
    inner = decision("Bob", "s", {"a": END, "b": END}, coefficients={"a": "α"})
    with pytest.raises(efg.InputError, match="own name"):
        efg.Game(PLAYERS, decision("Ann", "s", {"a": inner}, coefficients={"a": "α"}))


def test_games_and_nodes_do_not_change():
    game = efg.Game(PLAYERS, END)
    with pytest.raises(AttributeError):
        game.root = END
    with pytest.raises(AttributeError):
        END.payoffs = ()


def lottery(p, prize):
    bet = chance({"win": (p, leaf(prize, -prize)), "lose": (1 - p, leaf(-1, 1))})
    return efg.Game(PLAYERS, below_a_move(bet))


def test_parameters_in_probabilities_and_payoffs():
    game = lottery(efg.Parameter("p", minimum=0, maximum=1, default="1/2"), sympy.Symbol("prize"))
    assert (dict(game.settings), game.unset) == ({"p": Fraction(1, 2)}, ("prize",))
    assert solvers.solve(game.at(prize=3)).payoffs == (1, -1)
    assert solvers.solve(game.at(prize=3, p="10%")).payoffs == (0, 0)
    going = efg.Profile(game.symbolic("p"), {"Ann": {"first": "go"}})
    assert str(going.payoffs()[0]) == "p*prize + p - 1"
    with pytest.raises(efg.UnsupportedError, match="-p prize=VALUE"):
        solvers.solve(game)
    with pytest.raises(efg.InputError, match=r"p must be a number >= 0 and <= 1, not 1\.5"):
        game.at(p=1.5)
    with pytest.raises(efg.InputError, match='no parameter "q"'):
        game.at(q=1)


def test_a_value_that_makes_a_probability_negative_is_refused():
    with pytest.raises(efg.InputError, match=r"after \[go\] include -1"):
        lottery(efg.Parameter("p"), 1).at(p=2)


def test_a_deep_tree_needs_no_recursion():
    node = leaf(1)
    for depth in range(5000):
        node = decision("Ann", depth, {"on": node, "off": leaf(0)})
    game = efg.Game(["Ann"], node)
    assert solvers.solve(game).payoffs == (1,)
    assert efg.Profile(game).payoffs() == (Fraction(1, 2**5000),)


def test_shared_subtrees_are_not_written_out():
    node = leaf(1, -1)
    for _ in range(200):
        node = chance({"h": ("1/2", node), "t": ("1/2", node)})
    game = efg.Game(PLAYERS, below_a_move(node))
    assert solvers.solve(game).payoffs == (1, -1)
    with pytest.raises(efg.LimitError, match="Written out"):
        efg.graph(game)
