"""The pieces of a sweep of an independent team, and where its value is the correlated one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from efg.errors import UnsupportedError
from efg.model.game import Game
from efg.model.sequence_form import SequenceForm
from efg.numbers.algebraic import real_roots
from efg.numbers.rationals import Scalar, to_flint
from efg.numbers.text import display
from solvers.algebra.closed_forms import ClosedForm, Form, on_curve, ratio, root_of, substitute
from solvers.algebra.curves import Curve
from solvers.algebra.polynomials import by_powers, curve_ring, evaluate, univariate
from solvers.algebra.real_roots import between, bounds
from solvers.parametric.continuation.problems import NashProblem, profile_following, strategy_of
from solvers.parametric.families.pieces import Branch, Piece
from solvers.parametric.independent_team.critical_points import visits
from solvers.parametric.independent_team.envelope import Envelope, Reign
from solvers.parametric.independent_team.guarantee import AT_P, AT_T, reply_groups
from solvers.parametric.independent_team.subdivision import surviving_cells
from solvers.results.team_strategy import TeamStrategy
from solvers.teams.team_game import Contest, team_form
from solvers.verify.team import guarantee


def independent_pieces(
    game: Game,
    team: Sequence[int],
    correlated: Callable[[Scalar, Scalar, list[Piece]], object],
    low: Scalar,
    high: Scalar,
    pieces: list[Piece],
) -> list[str]:
    """Add the proved pieces to the list, and return notes. `correlated` sweeps the upper value."""
    problem = _Problem(game, team, low, high)
    movers = problem.contest.sides[0]
    if len(movers) < 2:
        correlated(low, high, pieces)
        return ["At most one member has a choice, so the lower and upper values meet throughout."]
    if [problem.form.sizes[seat] for seat in movers] != [3, 3]:
        free = sum(
            len(c.sequences) - 1 for seat in movers for c in problem.form.decision_points[seat]
        )
        raise UnsupportedError(
            "An independent team can be swept only if dominance leaves two members one free "
            f"coefficient each; this team has {free}. Use efg solve at single values."
        )
    stationary = _trace(problem, low, high, pieces)
    upper: list[Piece] = []
    correlated(low, high, upper)
    return [
        "The others' strategy is a best reply to the team's, not their minimax strategy.",
        "The maximum lies along a single indifference curve, and not at a crossing, on "
        + (f"piece(s) {', '.join(map(str, stationary))}." if stationary else "no piece."),
        _meeting_note(game.unset[0], pieces, sorted(upper, key=lambda p: p.low), low, high),
    ]


class _Problem(NashProblem):
    def __init__(self, game: Game, team: Sequence[int], low: Scalar, high: Scalar) -> None:
        self.team = team
        super().__init__(game, [between(low, high)], (low, high))
        self.contest = Contest(self.form, team)

    def _contested(self) -> SequenceForm:
        return team_form(self.whole, self.team)

    def solution(self, reign: Reign, low: Scalar, high: Scalar) -> Branch:
        """The closed forms of a reign, in a sweep from `low` to `high`."""
        names, (z, t), sample = self.game.unset, curve_ring().gens(), reign.point[AT_T]
        modulus = reign.spot.modulus.compose(0 * z, 0 * z, z, t, ctx=curve_ring())
        p, flat = root_of(names, modulus, [sample], reign.point[AT_P]), Curve.flat(names)
        if isinstance(p, ClosedForm) and not p.is_rational:
            p = on_curve(p.curve.followed(sample, low, high), p)
        values = [0, 0, p, ratio(flat, t, t**0)]
        values[1] = q = substitute(reign.spot.above, values) / substitute(reign.spot.below, values)
        behaviors: list[list[Form]] = [[Fraction(1)] for _ in self.form.players]
        for seat, odds in zip(self.contest.sides[0], (p, q), strict=True):
            behaviors[seat] += [1 - odds, odds]
        for k, seat in enumerate(self.contest.sides[1]):
            wanted = {s for reply in reign.replies for s in reply.plan[k]}
            for h in self.form.decision_points[seat]:
                move = next((s for s in h.sequences if s in wanted), h.sequences[0])
                behaviors[seat] += [Fraction(s == move) for s in h.sequences]
        strategy = strategy_of(
            zip(self.whole.decision_points, self.restriction.lift(behaviors), strict=True)
        )
        value = substitute(reign.payoff, values) * ratio(flat, t**0, self.scale)
        return Branch(strategy, value=value, game=self.game)

    def _holds(self, game: Game, numbers: Branch, scale: Fraction) -> bool:
        team = tuple(game.players[seat] for seat in self.team)
        strategy = TeamStrategy(team, profile_following(game, numbers.strategy))
        return bool(guarantee(game, team, strategy) / scale == numbers.value)


def _trace(problem: _Problem, low: Scalar, high: Scalar, pieces: list[Piece]) -> list[int]:
    """Add the pieces, and return the numbers of those whose maximum is on a single curve."""
    stationary = []
    groups = reply_groups(problem.contest)
    cells = surviving_cells(groups, to_flint(bounds(low)[0]), to_flint(bounds(high)[1]))
    envelope = Envelope(groups, list(visits(cells)))
    # From left to right; an entry is an interval still to be solved, or a solved part of one.
    waiting: list[Reign | tuple[Scalar, Scalar]] = [(low, high)]
    while waiting:
        if isinstance(item := waiting.pop(), Reign):
            branch = problem.solution(item, low, high)
            if pieces and pieces[-1].branches == (branch,):
                pieces[-1] = replace(pieces[-1], high=item.high)
            else:
                problem.verify(branch, [item.point[AT_T]])
                pieces.append(Piece(item.low, item.high, (branch,)))
                if item.curves == 1:
                    stationary.append(len(pieces))
        elif item[0] < item[1]:
            reign = envelope.reign(*item)
            waiting += [(reign.high, item[1]), reign, (item[0], reign.low)]
    return stationary


def _meeting_note(
    name: str, lower: Sequence[Piece], upper: Sequence[Piece], low: Scalar, high: Scalar
) -> str:
    ends = [low, *(end for piece in upper for end in (piece.low, piece.high)), high]
    if ends[::2] != ends[1::2]:
        return "The upper value could not be swept, so it is open where the lower value meets it."
    spans: list[list[Scalar]] = []
    for a, b in _meetings(lower, upper):
        if spans and a <= spans[-1][1]:
            spans[-1][1] = b
        else:
            spans.append([a, b])
    places = [
        f"at {name} = {display(a)}" if a == b else f"for {name} from {display(a)} to {display(b)}"
        for a, b in spans
    ]
    if not places:
        return "The lower value is below the upper value throughout: the team needs correlation."
    return f"The lower and upper values meet just {'; '.join(places)}."


def _meetings(lower: Sequence[Piece], upper: Sequence[Piece]) -> Iterator[tuple[Scalar, Scalar]]:
    """The intervals and points, ascending, on which the two values are equal."""
    stops = sorted({end for piece in (*lower, *upper) for end in (piece.low, piece.high)})
    for a, b in pairwise(stops):
        middle = between(a, b)
        values: list[Form] = [next(p for p in own if middle in p).value for own in (lower, upper)]
        if (gap := values[1] - values[0]) == 0:
            yield a, b
        elif isinstance(gap, ClosedForm):
            zeros = univariate(gap.curve.norm(gap.numerator)).coeffs()
            yield from ((t, t) for t in real_roots(zeros) if a <= t <= b and _vanishes(gap, t))


def _vanishes(gap: ClosedForm, t: Scalar) -> bool:
    """Whether a + b·√r is 0 at a root of a² − b²r; signs tell, without taking the square root."""
    if gap.is_rational or not evaluate(gap.denominator, [0, t]):
        return bool(gap.limit([t]) == 0)
    a, b = by_powers(gap.numerator, 0)
    return bool(evaluate(a * b, [0, t]) <= 0)
