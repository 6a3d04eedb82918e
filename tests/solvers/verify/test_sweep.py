import json
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

import pytest

import efg
import games
import solvers
from efg.model import game as game_module
from efg.numbers.algebraic import in_one_field
from efg.numbers.text import number_to_json
from solvers.algebra.closed_forms import ClosedForm, ratio, root_of, sympy_text
from solvers.algebra.curves import AlgebraicCurve
from solvers.results.sweep_json import end_to_json
from solvers.verify.formula_text import reads_as
from solvers.verify.signs import ONE, T, Z, stretches
from tests.release.interface import HERE
from tests.release.rules import bluff, coins, hats
from tests.solvers.parametric.samples import matrix_family, random_cube, random_family

STORED = {
    "nash": bluff,
    "all": bluff,
    "all-three-players": hats,
    "correlated": coins,
    "independent": coins,
}
NUDGE = Fraction(1, 10**9)
FLAT = AlgebraicCurve.flat(["t"])
t = ratio(FLAT, T, ONE)


def stored(name):
    return json.loads((HERE / "stored" / f"sweep-{name}.json").read_text("utf-8"))


@cache
def poker():
    """Square roots and higher roots, between irrational ends."""
    return solvers.sweep(games.three_person_poker, "a", "1/2", "11/10")


def sample(name):
    if name == "poker":
        return games.three_person_poker.symbolic("a"), json.loads(json.dumps(poker().to_json()))
    return STORED[name], stored(name)


@pytest.fixture
def check_json(tmp_path):
    def check(game, data):
        (path := tmp_path / "sweep.json").write_text(json.dumps(data))
        return solvers.check_sweep(game, path)

    return check


def claim(game, low, high, branch, **fields):
    """A sweep of one piece."""
    low, high = efg.number(low), efg.number(high)
    pieces = (solvers.Piece(low, high, (branch,)),)
    return solvers.Sweep("", game.players, game.infosets(), {}, "t", low, high, pieces, **fields)


def strategy(game, *rows):
    exact = (tuple(p if isinstance(p, ClosedForm) else efg.number(p) for p in row) for row in rows)
    return dict(zip(game.infosets(), exact, strict=True))


@pytest.mark.parametrize("name", STORED)
def test_files_of_version_1_are_proved_without_the_sequence_form(name, check_json, monkeypatch):
    monkeypatch.delattr(game_module, "build_sequence_form")
    verdict = check_json(STORED[name], stored(name))
    assert (verdict.proved, verdict.complete) == (True, True)
    assert ("Not checked" in str(verdict)) == (name not in ("nash", "correlated"))


@pytest.mark.parametrize("name", ["nash", "all", pytest.param("poker", marks=pytest.mark.slow)])
def test_a_breakpoint_moved_in_any_of_its_fields_fails(name, check_json):
    game, data = sample(name)
    assert check_json(game, data).proved
    first, second = data["pieces"] = data["pieces"][:2]
    data["to"] = second["to"]
    end = first["to"]
    for step in (NUDGE, -NUDGE):
        moved = end_to_json(efg.number(end["exact"]) + step)
        for change in (moved, *({key: value} for key, value in moved.items())):
            for sides in ((1, 0), (0, 1), (1, 1)):
                first["to"], second["from"] = (end | change if side else end for side in sides)
                verdict = check_json(game, data)
                assert verdict.proved is False
                assert verdict.failures[0].piece in (1, 2)


def test_the_piecewise_payoffs_must_be_those_of_the_pieces(check_json):
    data = solvers.Sweep.open(HERE / "stored" / "sweep-nash.json").to_json()
    assert check_json(bluff, data).proved
    first, second = data["payoff_pieces"]
    end = first["to"]
    for step, sides in product((NUDGE, -NUDGE), ((1, 0), (0, 1), (1, 1))):
        moved = end_to_json(efg.number(end["exact"]) + step)
        first["to"], second["from"] = (moved if side else end for side in sides)
        assert check_json(bluff, data).proved is False
    first["to"] = second["from"] = end
    second["outcomes"][0][1] += " + bet/10**9"
    assert [failure.piece for failure in check_json(bluff, data).failures] == [2]


def numbers_in(entry, path=()):
    """The place of each coefficient of a definition."""
    if isinstance(entry, str):
        yield path
    elif isinstance(entry, list):
        for k, part in enumerate(entry):
            yield from numbers_in(part, (*path, k))
    elif isinstance(entry, dict):
        for key in sorted(entry.keys() - {"cuts"}):
            yield from numbers_in(entry[key], (*path, key))


@pytest.mark.parametrize("name", [*STORED, pytest.param("poker", marks=pytest.mark.slow)])
def test_one_changed_coefficient_of_a_definition_fails(name, check_json):
    game, data = sample(name)
    piece = data["pieces"][-1]
    data |= {"pieces": [piece], "from": piece["from"]}
    definitions = (piece.get("equilibria") or [piece])[-1]["definitions"]
    places = list(numbers_in(definitions))
    assert places
    for *path, last in random.Random(0).sample(places, min(len(places), 8)):
        row = definitions
        for step in path:
            row = row[step]
        old, row[last] = row[last], str(Fraction(row[last]) + NUDGE)
        assert check_json(game, data).proved is False
        row[last] = old


def nudged(branch):
    """Branches that differ in one number, or in two probabilities that still sum to 1."""
    for k, payoff in enumerate(branch.payoffs):
        yield replace(
            branch, payoffs=(*branch.payoffs[:k], payoff + NUDGE, *branch.payoffs[k + 1 :])
        )
    if branch.value is not None:
        yield from (replace(branch, value=branch.value + step) for step in (NUDGE, -NUDGE))
    for infoset, (p, q, *rest) in branch.strategy.items():
        if 1 not in (p, q):
            for row in ((p + NUDGE, q), (p + NUDGE, q - NUDGE), (p - NUDGE, q + NUDGE)):
                yield replace(branch, strategy={**branch.strategy, infoset: (*row, *rest)})
    for lottery in branch.lotteries:
        p, q, *rest = lottery.weights
        for row in ((p + NUDGE, q), (p + NUDGE, q - NUDGE)):
            yield replace(branch, lotteries=(replace(lottery, weights=(*row, *rest)),))


@pytest.mark.parametrize("name", [*STORED, "poker"])
def test_one_changed_number_fails_though_the_file_agrees_with_itself(name, check_json):
    game, _ = sample(name)
    sweep = (
        poker() if name == "poker" else solvers.Sweep.open(HERE / "stored" / f"sweep-{name}.json")
    )
    piece = sweep.pieces[0 if name == "poker" else -1]
    branches = list(nudged(piece.branches[0]))
    assert len(branches) > 3
    for branch in branches:
        wrong = replace(piece, branches=(branch,))
        data = replace(sweep, low=piece.low, high=piece.high, pieces=(wrong,)).to_json()
        (failure,) = check_json(game, data).failures
        assert failure.piece == 1
        assert failure.point in piece


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('"value": "prize/(prize + 1)"', '"value": "prize/(prize + 2)"', "none of those"),
        ("prize/(prize + 1)", "prize/(prize + 2)", "does not agree"),
        ('"heads": "1"', '"heads": "1", "edge": "1"', "no such action"),
        ('"heads": "1"', '"heads": "2"', "sum to 2"),
        ('"coordination": "correlated"', '"coordination": "independent"', "may not correlate"),
        ('"team": ["Ann", "Bob"]', '"team": ["Ann", "Cy"]', "may not correlate"),
        ('"team": ["Ann", "Bob"]', '"team": null', "a payoff for each player"),
        ('"stopped": null', '"stopped": "Interrupted."', "claims both"),
    ],
)
def test_edited_text_fails(old, new, reason, check_json):
    verdict = check_json(coins, json.loads(json.dumps(stored("correlated")).replace(old, new)))
    assert verdict.proved is False
    assert reason in str(verdict)


def test_a_missing_piece_fails_only_if_the_file_claims_to_be_complete(check_json):
    data = stored("nash")
    del data["pieces"][1]
    assert "no piece covers bet from 0 to 2" in str(check_json(bluff, data))
    verdict = check_json(bluff, data | {"complete": False, "stopped": "Interrupted."})
    assert (verdict.proved, verdict.complete) == (True, False)


def test_a_deviation_on_a_tiny_interval_is_found():
    tiny = Fraction(1, 10**40)
    game = matrix_family(lambda t: [[(0, 0)], [(tiny - (t * t - 2) ** 2, 0)]])
    branch = solvers.Branch(strategy(game, (1, 0), (1,)), (Fraction(0),) * 2)
    (failure,) = solvers.check_sweep(game, claim(game, 0, 5, branch)).failures
    assert failure.deviation.gain == tiny - (failure.point**2 - 2) ** 2 > 0
    assert failure.deviation.moves == ((game.infoset("Ann", "row"), "r2"),)
    touching = matrix_family(lambda t: [[(0, 0)], [(-((t * t - 2) ** 2), 0)]])
    assert solvers.check_sweep(touching, claim(touching, 0, 5, branch)).proved


@pytest.mark.parametrize(("high", "proved"), [("1", True), ("1.000000001", False)])
def test_the_best_reply_may_change_inside_a_piece(high, proved):
    x = efg.Parameter("t")
    later = efg.decision("Ann", "later", {"left": efg.leaf(1 - x), "right": efg.leaf(x)})
    game = efg.Game(["Ann"], efg.decision("Ann", "first", {"out": efg.leaf(1), "in": later}))
    branch = solvers.Branch(strategy(game, (1, 0), (1, 0)), (Fraction(1),))
    verdict = solvers.check_sweep(game, claim(game, 0, high, branch))
    assert verdict.proved is proved
    assert all([a for _, a in f.deviation.moves] == ["in", "right"] for f in verdict.failures)


def test_a_joint_deviation_that_no_member_has_alone():
    x = efg.Parameter("t")

    def reply(first):
        won = {"a": 1, "b": 0} if first == "a" else {"a": 0, "b": x}
        return efg.decision("Bob", "", {move: efg.leaf(w, 0, -w) for move, w in won.items()})

    game = efg.Game(["Ann", "Bob", "Cy"], efg.decision("Ann", "", {m: reply(m) for m in "ab"}))
    lottery = solvers.Lottery(("Ann", "Bob"), (Fraction(1),), (strategy(game, (1, 0), (1, 0)),))
    branch = solvers.Branch({}, value=Fraction(1), lotteries=(lottery,))
    team = {"team": ("Ann", "Bob"), "coordination": "correlated"}
    assert solvers.check_sweep(game, claim(game, -1, 1, branch, **team)).proved
    (failure,) = solvers.check_sweep(game, claim(game, -1, 1 + NUDGE, branch, **team)).failures
    assert failure.deviation.gain == failure.point - 1 > 0
    assert [(s.player, a) for s, a in failure.deviation.moves] == [("Ann", "b"), ("Bob", "b")]


CUBIC = root_of(["t"], Z**3 - 3 * Z - 2 * T, [Fraction(0)], Fraction(0))
SQRT = root_of(["t"], Z**2 - T, [Fraction(1)], Fraction(1))


@pytest.mark.parametrize(
    ("p", "low", "high", "reason"),
    [
        (t, 0, 1, None),
        (t, 0, "1.000000001", "A probability of"),
        (Fraction(1, 2) + Fraction(1, 10**30) / (3 * t - 1), 0, 1, "A probability of"),
        (SQRT, 0, 1, None),
        (SQRT, "-0.000000001", 1, "no real value"),
        # 0/0 at t = 1/4.
        ((SQRT - Fraction(1, 2)) / (t - Fraction(1, 4)) / 2, 0, 1, None),
        (-CUBIC, 0, 1, None),
        (-CUBIC, 0, "1.000000001", "no real value"),
        (efg.number("sqrt(2)/2"), 0, 1, None),
        (efg.number("sqrt(2)"), 0, 1, "A probability of"),
    ],
)
def test_probabilities_must_be_a_distribution_throughout(p, low, high, reason):
    game = matrix_family(lambda t: [[(t, 0)], [(t, 0)]])
    branch = solvers.Branch(strategy(game, (p, 1 - p), (1,)), (t, Fraction(0)))
    verdict = solvers.check_sweep(game, claim(game, low, high, branch))
    assert verdict.proved is (reason is None)
    assert (reason or "Proved") in str(verdict)


@pytest.mark.parametrize(("point", "proved"), [("sqrt(2)", True), ("sqrt(3)", False)])
def test_a_piece_of_one_irrational_point(point, proved):
    game = matrix_family(lambda t: [[(t * t, 0)], [(2, 0)]])
    p, x = efg.number("sqrt(5)/3"), efg.number(point)
    branch = solvers.Branch(strategy(game, (p, 1 - p), (1,)), (Fraction(2), Fraction(0)))
    sweep = replace(claim(game, x, x, branch), low=Fraction(0), high=Fraction(2))
    assert solvers.check_sweep(game, sweep).proved is proved


@pytest.mark.parametrize(("step", "proved"), [(0, True), (NUDGE, False)])
def test_a_point_whose_numbers_each_come_with_a_field_of_high_degree(step, proved, check_json):
    game = matrix_family(lambda t: [[(t**3, t), (t**3, t)], [(t**3, t), (t**3, t)]])
    x = efg.number("CRootOf(x**16 + 5*x**3 + 3*x - 2, 1)")
    p, q = (x * x + 1) / (x + 7), x**5 / (3 - x)
    branch = solvers.Branch(strategy(game, (p, 1 - p), (q, 1 - q)), (x**3 + step, x))
    sweep = replace(claim(game, x, x, branch), low=Fraction(0), high=Fraction(1))
    assert check_json(game, sweep.to_json()).proved is proved


def test_numbers_of_unrelated_fields_are_joined_only_if_that_is_quick():
    small = [efg.number(text) for text in ("sqrt(2)", "CRootOf(x**3 - 5, 0)", "sqrt(3)", "1/2")]
    joined = in_one_field(small)
    assert joined == small and joined[0].field is joined[1].field is joined[2].field
    with pytest.raises(efg.LimitError, match="too large"):
        in_one_field([efg.number(f"CRootOf(x**13 - {n}, 0)") for n in (2, 3)])


def test_the_game_must_be_defined_on_the_interval():
    x = efg.Parameter("t", maximum=2)
    game = efg.Game(["Ann"], efg.chance({"h": (x, efg.leaf(1 / x)), "t": (1 - x, efg.leaf(0))}))
    branch = solvers.Branch({}, (Fraction(1),))
    assert solvers.check_sweep(game, claim(game, 0, 1, branch)).proved
    text = solvers.check_sweep(game, claim(game, -1, 3, branch)).summary(full=True)
    assert all(part in text for part in ("divides by zero", "is negative", "must be a number <= 2"))


@pytest.mark.parametrize("seed", range(12))
def test_signs_agree_with_values_along_a_curve(seed):
    rng = random.Random(seed)
    root = rng.choice([SQRT, CUBIC, t])
    f = sum(
        rng.randint(-9, 9) * Z**i * T**j for i in range(1 if root is t else 3) for j in range(4)
    )
    low = Fraction(rng.randint(0, 50), 100)
    (stretch,) = stretches([root], low, low + Fraction(1, rng.choice([2, 20])))
    for k in range(1, 40):
        x = low + (stretch.high - low) * Fraction(k, 40)
        sign = next(sign for end, sign in stretch.signs(f) if x < end)
        assert stretch.value(f, x) * sign >= 0 and sign


@pytest.mark.parametrize(
    ("family", "options"),
    [
        *((random_family(seed), {}) for seed in range(4)),
        *((random_family(seed, 3, zero_sum=True), {"team": "1,2"}) for seed in range(3)),
        (random_family(1, 4, zero_sum=True), {"team": "1,3"}),
        (random_family(14, 3, 3, payoffs=range(-9, 10)), {}),
        *((random_cube(seed), {}) for seed in range(3)),
    ],
)
def test_a_piece_holds_elsewhere_only_if_its_profiles_do(family, options):
    """Each piece is proved. On its neighbour's interval, a reported deviation is a real one."""
    sweep = solvers.sweep(family, "t", 0, 1, **options)
    assert solvers.check_sweep(family, sweep).complete
    shifted = [replace(a, branches=b.branches) for a, b in pairwise(sweep.pieces)]
    wrong = replace(sweep, pieces=tuple(shifted))
    verdict = solvers.check_sweep(family, wrong)
    assert bool(verdict.failures) == bool(shifted)
    game = efg.Game(sweep.players, sweep.game.root)
    for failure in verdict.failures:
        if failure.deviation and not options:
            numbers = shifted[failure.piece - 1].branches[0].at(failure.point)
            certificate = solvers.check(game.at(t=failure.point), numbers.profile)
            assert failure.deviation in certificate.deviations


@pytest.mark.parametrize(
    ("text", "agrees"),
    [
        ("(1 - t)/(2*t + 4)", True),
        ("3/(2*(t + 2)) - 1/2", True),
        ("-(Symbol('t') - 1)/2/(t + 2)", True),
        ("(1 - t)/(2*t + 4) + t**40/10**50", False),
        ("(1 - t)/(2*t + 4))", False),
        ("0/0", False),
        ("(t + 1)**9999", False),
        ("(1 - u)/(2*u + 4)", False),
        ("", False),
        ("(" * 5000, False),
    ],
)
def test_formulas_are_compared_by_their_meaning(text, agrees):
    assert reads_as(text, FLAT, (1 - T, 2 * T + 4)) is agrees


def test_every_way_to_write_a_root_is_read():
    cuts = (Fraction(-1), efg.number("sqrt(2)/2"), Fraction(1))
    for curve in (
        AlgebraicCurve(("beta",), Z**3 - 3 * Z - 2 * T, (1, 0), cuts),
        AlgebraicCurve(("z",), Z**3 - 3 * Z - 2 * T, (1,)),
        AlgebraicCurve(("x",), Z**3 - 2, (0,)),
        AlgebraicCurve(("θ",), Z**2 - 2 * T**2 + 2, (1,)),
        AlgebraicCurve(("sqrt",), Z**2 - 2, (1,)),
    ):
        f = ratio(curve, T * Z**2 - 3 * Z + 1, T**2 + Z)
        assert reads_as(sympy_text(f), curve, (f.numerator, f.denominator))
        other = replace(curve, indices=(2,) * len(curve.indices))
        if curve.names != ("x",):
            assert not reads_as(sympy_text(f), other, (f.numerator, f.denominator))


def test_other_parameters_come_from_the_sweep_and_must_not_conflict():
    sweep = solvers.sweep(games.three_person_poker(b=2), "a", "1/4", "1/2")
    assert solvers.check_sweep(games.three_person_poker, sweep).game.settings == {"b": 2}
    with pytest.raises(efg.InputError, match="The sweep has b=2, and the game has b=1"):
        solvers.check_sweep(games.three_person_poker(), sweep)
    with pytest.raises(efg.InputError, match="other players"):
        solvers.check_sweep(hats, HERE / "stored" / "sweep-correlated.json")


def test_a_time_limit_leaves_it_undecided():
    game, sweep = games.three_person_poker.symbolic("a"), poker()
    verdict = solvers.check_sweep(game, sweep, time_limit=1e-9)
    assert (verdict.proved, verdict.complete, verdict.pieces_proved) == (None, False, 0)
    assert "time limit" in str(verdict)


def test_the_command(cli, tmp_path):
    path, game = tmp_path / "sweep.json", "three-person-poker"
    sweep = solvers.sweep(games.three_person_poker(b=2), "a", "1/4", "3/2")
    sweep.save(path)
    assert (
        cli("check", game, path).exit_code == cli("check", game, path, "-p", "b=2.0").exit_code == 0
    )
    for extra in (["-p", "b=1"], ["-p", "a=1"], ["--tolerance", "1"]):
        assert cli("check", game, path, *extra).exit_code == 2
    wider = replace(sweep.pieces[0], high=Fraction(3, 2))
    replace(sweep, high=wider.high, pieces=(wider,)).save(path)
    failed = cli("check", game, path)
    assert failed.exit_code == 1
    assert all(part in failed.stdout for part in ("Piece 1 fails at a = ", "can gain", "deviation"))
    (failure,) = json.loads(cli("check", game, path, "--json").stdout)["failures"]
    point = efg.number(failure["value"]["exact"])
    numbers = wider.branches[0].at(point)
    regrets = solvers.check(games.three_person_poker(a=point, b=2), numbers.profile).regrets
    assert failure["deviation"]["gain"] in map(number_to_json, regrets)
