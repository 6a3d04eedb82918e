"""`sweep`: check what is asked, trace the interval, and put the pieces together."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from efg.errors import InputError, LimitError, listing
from efg.model.game import Game
from efg.model.summaries import settings_text
from efg.numbers.expressions import require_known
from efg.numbers.rationals import Scalar
from efg.progress import overtime, watch
from solvers.algebra.real_roots import between
from solvers.parametric.continuation.problems import problem_for
from solvers.parametric.continuation.tracer import Tracer, fewest
from solvers.parametric.continuation.validity import Stretch
from solvers.parametric.families.pieces import Piece
from solvers.parametric.families.polynomial_form import require_game_throughout
from solvers.parametric.families.ranges import checked_interval, symbolic_in
from solvers.parametric.output.changes import with_changes
from solvers.parametric.sweep_result import Sweep
from solvers.teams.lineup import team_seats
from solvers.teams.solve import COORDINATIONS


def sweep(
    game: Game,
    parameter: str,
    low: object,
    high: object,
    *,
    team: str | int | Iterable[str | int] | None = None,
    coordination: str = "correlated",
    all_equilibria: bool = False,
    time_limit: float | None = None,
) -> Sweep:
    """A Nash equilibrium, or a team's value, in closed form for a parameter from low to high.

    With `all_equilibria` each piece lists every extreme equilibrium. At the time limit or on Ctrl-C
    the pieces found so far are returned, marked incomplete.
    """
    require_known([parameter], game.parameters)
    ends = checked_interval(game.parameters[parameter], low, high)
    if coordination not in COORDINATIONS:
        raise InputError(f'Coordination is one of {listing(COORDINATIONS)}, not "{coordination}".')
    if team is None and coordination != COORDINATIONS[0]:
        raise InputError(f'The coordination "{coordination}" needs a team.')
    if team is not None and all_equilibria:
        raise InputError("A sweep is of all equilibria or of a team's value, not both.")
    seats = None if team is None else team_seats(game, team)
    pieces: list[Piece] = []
    notes, stopped = None, None
    with watch(time_limit=time_limit):
        try:
            game = symbolic_in(game, [parameter])
            require_game_throughout(game, *ends)
            notes = _method(game, seats, coordination, all_equilibria)(*ends, pieces)
        except LimitError as error:
            stopped = str(error)
        except KeyboardInterrupt:
            stopped = "Interrupted."
    ordered = tuple(sorted(pieces, key=lambda piece: (piece.low, piece.high)))
    # The pieces are worth more than their descriptions.
    with overtime(), suppress(KeyboardInterrupt):
        ordered = with_changes(game, ordered)
    result = Sweep(
        game.title,
        game.players,
        game.infosets(),
        {name: text for name, text in settings_text(game).items() if name != parameter},
        parameter,
        *ends,
        ordered,
        team=None if seats is None else tuple(game.players[seat] for seat in seats),
        coordination=None if seats is None else coordination,
        all_equilibria=all_equilibria,
        notes=tuple(notes or ()),
        game=game,
    )
    if result.gaps and not stopped:
        stopped = f"No closed form could be proved on {len(result.gaps)} interval(s)."
    return replace(result, stopped=stopped)


def _method(
    game: Game, team: Sequence[int] | None, coordination: str, all_equilibria: bool
) -> Callable[[Scalar, Scalar, list[Piece]], Iterable[str] | None]:
    """A function of the ends that adds pieces to a list as it proves them, and may return notes."""
    if all_equilibria and len(game.players) > 2:
        from solvers.parametric.all_equilibria import many_players

        return partial(many_players.all_pieces, game)
    if all_equilibria:
        from solvers.parametric.all_equilibria.two_players import all_pieces

        return partial(all_pieces, game)
    if team is not None and coordination != COORDINATIONS[0]:
        from solvers.parametric.independent_team.solve import independent_pieces

        return partial(independent_pieces, game, team, partial(_trace, game, team))
    return partial(_trace, game, team)


def _trace(
    game: Game, team: Sequence[int] | None, low: Scalar, high: Scalar, pieces: list[Piece]
) -> None:
    problem = problem_for(game, team, [between(low, high)], (low, high))
    overlapping: list[Piece] = []

    def found(stretch: Stretch) -> None:
        branch = problem.branch(stretch.candidate)
        problem.verify(branch, [stretch.sample])
        overlapping.append(Piece(stretch.low, stretch.high, (branch,)))

    try:
        Tracer(problem.form, game.unset[0], low, high).run(found)
    finally:
        pieces += [replace(piece, low=start) for start, piece in fewest(overlapping)]
