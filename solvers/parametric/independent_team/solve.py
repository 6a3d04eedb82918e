"""The pieces of a sweep of a team-maxmin value, and where it equals the correlated (TMECor) one.

guarantee.py writes the function to maximize, subdivision.py encloses its maxima, critical_points.py
lists where they can be, and envelope.py takes the best. The checker confirms each piece's
guarantee at one point.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from efg.errors import UnsupportedError
from efg.model.game import Game
from efg.numbers.algebraic import Exact, real_roots
from efg.numbers.rationals import to_flint
from efg.numbers.text import display
from solvers.algebra.closed_forms import ClosedForm, Function, followed, ratio, root_of, substitute
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import by_powers, curve_ring, evaluate, univariate
from solvers.algebra.real_roots import Span, between, bounds
from solvers.parametric.continuation.problems import NashProblem
from solvers.parametric.independent_team.critical_points import critical_intervals
from solvers.parametric.independent_team.envelope import Envelope, EnvelopePiece
from solvers.parametric.independent_team.guarantee import AT_P, reply_groups
from solvers.parametric.independent_team.subdivision import surviving_boxes
from solvers.results.pieces import Branch, Piece, gaps_of, outcomes, profile_following
from solvers.results.team_strategy import TeamStrategy
from solvers.teams.team_game import TeamGame
from solvers.verify.team import guarantee


def independent_pieces(
    game: Game,
    team: Sequence[int],
    correlated: Callable[[Exact, Exact, list[Piece]], object],
    low: Exact,
    high: Exact,
    pieces: list[Piece],
) -> list[str]:
    """Add the proved pieces to the list, and return notes. `correlated` sweeps the upper value."""
    problem = _Problem(game, team, [between(low, high)], (low, high))
    movers = problem.team_game.sides[0]
    if len(movers) < 2:
        correlated(low, high, pieces)
        return ["At most one member has a choice, so the lower and upper values meet throughout."]
    if [problem.form.sizes[seat] for seat in movers] != [3, 3]:
        free = sum(len(h.actions) - 1 for s in movers for h in problem.form.decision_points[s])
        raise UnsupportedError(
            "An independent team can be swept only if dominance leaves two members one free "
            f"coefficient each; this team has {free}. Use efg solve at single values."
        )
    stationary = _add_pieces(problem, low, high, pieces)
    upper: list[Piece] = []
    correlated(low, high, upper)
    return [
        "The others' strategy is a best reply to the team's, not their minimax strategy.",
        "The maximum lies along a single indifference curve, and not at a crossing, on "
        + (f"piece(s) {', '.join(map(str, stationary))}." if stationary else "no piece."),
        _meeting_note(game.unset[0], pieces, sorted(upper, key=lambda p: p.low), (low, high)),
    ]


class _Problem(NashProblem):
    @cached_property
    def team_game(self) -> TeamGame:
        return TeamGame(self.form, self.sides[0])

    def solution(self, best: EnvelopePiece, low: Exact, high: Exact) -> Branch:
        """The closed forms of a piece of the envelope, in a sweep from `low` to `high`."""
        names, (z, t), sample = self.game.unset, curve_ring().gens(), best.sample
        modulus = best.critical.modulus.compose(0 * z, 0 * z, z, t, ctx=curve_ring())
        p, flat = root_of(names, modulus, [sample], best.point[AT_P]), AlgebraicCurve.flat(names)
        (p,) = followed([p], sample, (low, high))
        values: list[Function] = [Fraction(0), Fraction(0), p, ratio(flat, t, t**0)]
        parts = best.critical.numerator, best.critical.denominator
        values[1] = q = substitute(parts[0], values) / substitute(parts[1], values)
        behaviors: list[list[Function]] = [[Fraction(1)] for _ in self.form.players]
        for seat, odds in zip(self.team_game.sides[0], (p, q), strict=True):
            behaviors[seat] += [1 - odds, odds]
        for k, seat in enumerate(self.team_game.sides[1]):
            wanted = {s for reply in best.replies for s in reply.plan[k]}
            for h in self.form.decision_points[seat]:
                move = next((s for s in h.sequences if s in wanted), h.sequences[0])
                behaviors[seat] += [Fraction(s == move) for s in h.sequences]
        value = substitute(best.payoff, values) * ratio(flat, t**0, self.scale)
        return Branch(self._strategy(behaviors), value=value, game=self.game)

    def _holds(self, game: Game, numbers: Branch, scale: Fraction) -> bool:
        team = tuple(game.players[seat] for seat in self.sides[0])
        strategy = TeamStrategy(team, profile_following(game, numbers.strategy))
        return bool(guarantee(game, team, strategy) / scale == numbers.value)


def _add_pieces(problem: _Problem, low: Exact, high: Exact, pieces: list[Piece]) -> list[int]:
    """Add the pieces, and return the numbers of those whose maximum is on a single curve."""
    stationary = []
    groups = reply_groups(problem.team_game)
    boxes = surviving_boxes(groups, to_flint(bounds(low)[0]), to_flint(bounds(high)[1]))
    envelope = Envelope(groups, list(critical_intervals(boxes)))
    # From left to right; an entry is an interval still to be solved, or a solved part of one.
    waiting: list[EnvelopePiece | Span] = [(low, high)]
    while waiting:
        if isinstance(item := waiting.pop(), EnvelopePiece):
            branch = problem.solution(item, low, high)
            if pieces and pieces[-1].branches == (branch,):
                pieces[-1] = replace(pieces[-1], high=item.high)
            else:
                problem.verify(branch, [item.sample])
                pieces.append(Piece(item.low, item.high, (branch,)))
                if item.curves == 1:
                    stationary.append(len(pieces))
        elif item[0] < item[1]:
            best = envelope.piece(*item)
            waiting += [(best.high, item[1]), best, (item[0], best.low)]
    return stationary


def _meeting_note(name: str, lower: Sequence[Piece], upper: Sequence[Piece], span: Span) -> str:
    if gaps_of(upper, *span):
        return "The upper value could not be swept, so it is open where the lower value meets it."
    spans: list[list[Exact]] = []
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


def _meetings(lower: Sequence[Piece], upper: Sequence[Piece]) -> Iterator[Span]:
    """The intervals and points, ascending, on which the two values are equal."""
    stops = sorted({end for piece in (*lower, *upper) for end in (piece.low, piece.high)})
    for a, b in pairwise(stops):
        middle = between(a, b)
        holders = (next(p for p in pieces if middle in p) for pieces in (lower, upper))
        (least,), (most,) = (outcomes(piece.branches[0]) for piece in holders)
        if (gap := most - least) == 0:
            yield a, b
        elif isinstance(gap, ClosedForm):
            zeros = univariate(gap.curve.norm(gap.numerator)).coeffs()
            yield from ((t, t) for t in real_roots(zeros) if a <= t <= b and _vanishes(gap, t))


def _vanishes(gap: ClosedForm, t: Exact) -> bool:
    """Whether a + b·√r is 0 at a root of a² − b²r; signs tell, without taking the square root."""
    if gap.is_rational or not evaluate(gap.denominator, [0, t]):
        return bool(gap.limit([t]) == 0)
    a, b = by_powers(gap.numerator, 0)
    return bool(evaluate(a * b, [0, t]) <= 0)
