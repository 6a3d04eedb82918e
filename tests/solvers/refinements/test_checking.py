import json
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from flint import fmpq

import efg
import solvers
from efg.model.profiles import behaviors_of
from solvers.algebra import real_systems
from solvers.verify.quasi_perfect import certify_quasi_perfect
from solvers.verify.sequential import certify_sequential
from tests.solvers.refinements import textbook
from tests.solvers.refinements.textbook import EXAMPLES, example
from tests.support import INPUTS, catalogue, random_game, random_profile

BEER = EXAMPLES / "beer_quiche.py"
CONCEPTS = ["nash", "subgame-perfect", "sequential", "quasi-perfect"]


def verdicts(game, strategy):
    profile = efg.Profile(game, strategy)
    return [solvers.check(game, profile, concept=c).is_equilibrium for c in CONCEPTS]


def test_each_concept_is_told_from_the_one_before():
    threat = {"Entrant": {"start": "out"}, "Incumbent": {"enter": "fight"}}
    assert verdicts(example("entry"), threat) == [True, False, False, False]
    doors = efg.read(INPUTS / "two-doors.efg")
    for move, expected in (("sleep", [True, True, False, False]), ("guard", [True] * 4)):
        assert (
            verdicts(doors, {"Entrant": {"start": "out"}, "Owner": {"entered": move}}) == expected
        )
    game = textbook.weakly_dominated()
    last = {s.player: {s.label: s.actions[-1]} for s in game.infosets()}
    assert verdicts(game, last) == [True, True, True, False]
    checked = solvers.check(game, efg.Profile(game, last), concept="quasi-perfect")
    assert len(checked.failing_sets) == 1


@pytest.mark.parametrize("seed", range(12))
def test_beliefs_and_regrets_are_the_limits_of_those_of_a_trembling_profile(seed):
    game = random_game(seed, players=2 + seed % 2)
    profile, tiny = random_profile(game, seed), Fraction(1, 10**12)
    trembles = [
        {s: (1 + s % 3, fmpq(1 + s, 2)) for s, p in enumerate(own) if not p}
        for own in behaviors_of(profile)
    ]
    found = certify_sequential(profile, trembles)

    def shaken(infoset):
        own = found.assessment.trembles[infoset]
        row = [p or own[a].weight * tiny ** own[a].order for a, p in profile[infoset].items()]
        return [p / sum(row) for p in row]

    rows = [[shaken(s) for s in game.infosets(player)] for player in game.players]
    near = efg.Profile.from_distributions(game, rows)

    def value(node, seat):
        if isinstance(node, efg.Leaf):
            return node.payoffs[seat]
        chance = isinstance(node, efg.Chance)
        odds = node.probabilities if chance else profile[node.player, node.infoset].values()
        return sum(p * value(child, seat) for p, child in zip(odds, node.children, strict=True))

    for s in game.infosets():
        beliefs = found.assessment.beliefs[s]
        assert beliefs == pytest.approx(near.beliefs(s.player, s.label), abs=1e-6)

        def expected(*action, s=s, beliefs=beliefs):
            return sum(p * value(game.node((*h, *action)), s.seat) for h, p in beliefs.items())

        assert found.one_step_regrets[s] == max(map(expected, s.actions)) - expected()


def test_plans_that_favour_a_dominated_move_are_no_certificate():
    one, zero = fmpq(1), fmpq(0)
    second = [[one], [zero, one], [one, -one]]
    found = certify_quasi_perfect(textbook.weakly_dominated(), [second, second])
    assert not found.exact and "perturbed plans" in found.flaw
    with pytest.raises(efg.InputError, match="do not add up"):
        certify_quasi_perfect(textbook.weakly_dominated(), [second, [[one], [one], [one]]])


@pytest.mark.parametrize(("second", "holds"), [("1/3", True), ("1/2", False)])
def test_two_players_must_share_a_belief(second, holds):
    game = textbook.two_observers(Fraction(2, 3), Fraction(second))
    profile = efg.Profile(
        game, {"Ann": {"start": "out"}, "Bob": {"in": "act"}, "Cy": {"in": "act"}}
    )
    checked = solvers.check(game, profile, concept="sequential")
    assert checked.is_equilibrium is holds
    if holds:
        assert checked.assessment.beliefs[game.infoset("Bob", "in")]["left",] == Fraction(2, 3)
    else:
        assert [s.player for s in checked.failing_sets] == ["Bob", "Cy"]


@pytest.mark.parametrize(("safe", "holds"), [("1/4", True), ("26/100", False)])
def test_two_players_mistakes_are_independent(safe, holds):
    game = textbook.independent_mistakes(Fraction(safe))
    strategy = {"Ann": {"start": "out"}, "Bob": {"start": "out"}, "Cy": {"both": "match"}}
    assert verdicts(game, strategy)[1:3] == [True, holds]


def test_three_players_are_decided_by_dominance_or_by_their_trembles():
    agree = [[[1, 0], [0, 0]], [[0, 0], [0, 0]]]
    game = efg.from_arrays(agree, agree, agree)
    for position, holds in ((0, True), (1, False)):
        moves = {s.player: {s.label: s.actions[position]} for s in game.infosets()}
        assert verdicts(game, moves)[2:] == [True, holds]


def test_irrational_numbers_go_through_the_search():
    system, root = real_systems.RealSystem(), efg.number("sqrt(2)")
    x = system.unknown()
    model = system.solve([system.equal(system.product(x, x), root), system.above(fmpq(0), x)])
    assert model([x]) == [-efg.number("sqrt(sqrt(2))")]
    assert system.solve([system.equal(x, root), system.above(fmpq(1), x)]) is None


@pytest.mark.parametrize("seed", range(15))
def test_what_the_solvers_find_is_accepted_bare(seed):
    game = random_game(seed, zero_sum=seed % 3 == 0)
    for concept in CONCEPTS[1:]:
        profile = solvers.solve(game, concept=concept).profile
        assert solvers.check(game, profile, concept=concept).exact


def test_nothing_is_asked_behind_a_chance_of_zero():
    game = textbook.behind_no_chance()
    assert verdicts(game, {"Ann": {"unreal": "bad", "real": "good"}}) == [True] * 4
    solution = solvers.solve_all(game, pure=True, concept="sequential")
    unreal, _ = solution.to_json()["equilibria"][0]["strategy"]
    assert (len(solution.equilibria), unreal["reached"], unreal["beliefs"]) == (1, False, [])


@pytest.mark.parametrize(("concept", "suffix"), [*product(CONCEPTS, ["json", "csv"])])
def test_a_saved_solution_keeps_its_certificate(cli, tmp_path, concept, suffix, monkeypatch):
    path = tmp_path / f"beer.{suffix}"
    assert cli("solve", BEER, "--concept", concept, "-o", path).exit_code == 0
    for search in ("find_beliefs", "find_perturbation"):
        monkeypatch.delattr(f"solvers.refinements.checking.{search}")
    data = json.loads(cli("check", BEER, path, "--concept", concept, "--json").stdout)
    assert (data["equilibrium"], data["exact"], data["concept"]) == (True, True, concept)


def swap_beliefs(rows):
    rows[-1]["beliefs"][0]["probability"], rows[-1]["beliefs"][1]["probability"] = "1/3", "2/3"


def tremble_of(rows):
    return next(iter(rows[0]["trembles"].values()))


TAMPERINGS = {
    "beliefs": swap_beliefs,
    "weight": lambda rows: tremble_of(rows).update(weight=1000),
    "negative": lambda rows: tremble_of(rows).update(weight=-1),
    "order": lambda rows: tremble_of(rows).update(order=0),
    "missing": lambda rows: rows[0]["trembles"].clear(),
    "played": lambda rows: rows[0].update(
        trembles={a: tremble_of(rows) for a in rows[0]["actions"]}
    ),
    "history": lambda rows: rows[-1]["beliefs"][0].update(history=["nowhere"]),
}


@pytest.mark.parametrize(("concept", "change"), [*product(CONCEPTS[2:], TAMPERINGS)])
def test_a_tampered_certificate_fails(cli, tmp_path, concept, change):
    data = solvers.solve(example("beer_quiche"), concept=concept).to_json()
    TAMPERINGS[change](data["equilibria"][0]["strategy"])
    (path := tmp_path / "beer.json").write_text(json.dumps(data))
    result = cli("check", BEER, path, "--concept", concept)
    assert result.exit_code == 1 and "The certificate fails" in result.stdout


def test_a_malformed_certificate_is_bad_input(cli, tmp_path):
    data = solvers.solve(example("beer_quiche"), concept="sequential").to_json()
    tremble_of(data["equilibria"][0]["strategy"]).update(order=1.5)
    (path := tmp_path / "beer.json").write_text(json.dumps(data))
    result = cli("check", BEER, path, "--concept", "sequential")
    assert result.exit_code == 2 and 'In "trembles" at Sender' in result.stderr


@pytest.mark.parametrize(("weak", "holds"), [(Fraction(3, 4), True), (Fraction(1, 4), False)])
def test_beliefs_without_trembles_are_tested_as_given(weak, holds):
    game = example("beer_quiche")
    moves = {
        "Sender": {"strong": "beer", "weak": "beer"},
        "Receiver": {"quiche": "duel", "beer": "leave"},
    }
    odds = {("strong", "quiche"): 1 - weak, ("weak", "quiche"): weak}
    claim = efg.Assessment(efg.Profile(game, moves), beliefs={game.infoset(2, "quiche"): odds})
    assert solvers.check(game, claim, concept="sequential").is_equilibrium is holds
    unlike_bayes = {game.infoset(2, "beer"): {("strong", "beer"): Fraction(1)}}
    checked = solvers.check(game, replace(claim, beliefs=unlike_bayes), concept="sequential")
    assert checked.is_equilibrium is False


def test_floats_get_a_tolerance_and_cannot_show_quasi_perfection(cli, tmp_path):
    path = tmp_path / "kuhn.json"
    cli("solve", "kuhn", "--concept", "sequential", "--float", "-o", path)
    statuses = [cli("check", "kuhn", path, "--concept", c).exit_code for c in CONCEPTS]
    assert statuses == [0, 0, 0, 3]


def test_a_search_that_gives_up_is_undecided(cli, monkeypatch):
    monkeypatch.setattr(real_systems, "_ROUNDS", 0)
    result = cli("check", BEER, "NE,0,1,0,1,1,0,0,1", "--concept", "sequential")
    assert result.exit_code == 3 and "Undecided" in result.stdout


def test_a_concept_that_does_not_apply_names_one_that_does():
    game = efg.read(INPUTS / "absent-minded.efg")
    with pytest.raises(efg.UnsupportedError, match=r'perfect recall.*"nash"'):
        solvers.check(game, efg.Profile(game), concept="sequential")
    with pytest.raises(efg.UnsupportedError, match="--concept sequential"):
        solvers.solve_all(catalogue("kuhn"), concept="quasi-perfect")
