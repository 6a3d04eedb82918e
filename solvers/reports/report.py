"""`report`: a game, its solution, certificate and pictures on one page."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from efg.drawing.html import element
from efg.drawing.picture import format_of
from efg.drawing.tree import draw
from efg.errors import InputError, LimitError, UnsupportedError
from efg.formats.files import PathLike, write_file
from efg.model.game import Game
from efg.model.normal_form import count_text
from efg.model.profiles import Profile
from efg.model.summaries import SCREEN_ROWS, heading
from efg.progress import overtime
from efg.text.tables import Table, table_html
from solvers.methods import solve
from solvers.parametric.families.ranges import Range, range_of
from solvers.parametric.sweep import sweep as run_sweep
from solvers.parametric.sweep_result import Sweep
from solvers.reports.figures import coalition_triangle
from solvers.reports.page import figure, folded, page, sweep_section
from solvers.reports.tables import tabulate
from solvers.results.base import Heading, as_html, blocks_of
from solvers.results.solution import Solution, convergence_chart, equilibrium_blocks
from solvers.results.team_solution import TeamSolution
from solvers.teams.characteristic_function import Coalitions
from solvers.teams.solve import solve_team

Team: TypeAlias = str | int | Iterable[str | int] | None

REPORT_FORMATS = (".html", ".htm")

_MOST_EQUILIBRIA, _MOST_SETS = 40, 5000
_CERTIFICATE = (
    "A regret is the most that a player gains by changing strategy alone. It comes from a best "
    "response in exact arithmetic, by a checker that shares no code with the solvers."
)


@dataclass(frozen=True)
class Report:
    """A page, with the results on it. `stopped` says what is missing from it, if anything is."""

    game: Game
    solution: Solution | TeamSolution | None
    sweep: Sweep | None
    stopped: str | None
    html: str = field(repr=False)

    def __str__(self) -> str:
        parts = [
            "the game",
            *["its solution"] * bool(self.solution),
            *["a sweep"] * bool(self.sweep),
        ]
        return f"{heading(self.game)}: a page with {', '.join(parts)} and the tree."

    def to_json(self) -> dict[str, Any]:
        """What `efg report --json` prints, with the name of the file."""
        return {
            "players": list(self.game.players),
            "solved": self.solution is not None,
            "exact": self.solution is not None and self.solution.exact,
            "pieces": self.sweep and len(self.sweep.pieces),
            "stopped": self.stopped,
        }


def report(
    game: Game,
    path: PathLike | None = None,
    *,
    over: Range | Sweep | None = None,
    team: Team = None,
    coordination: str = "correlated",
    solution: Solution | TeamSolution | None = None,
    coalitions: Coalitions | None = None,
) -> Report:
    """One self-contained HTML page; saved if `path` is given.

    `over={"theta": (0, "1/2")}`, or a finished Sweep, adds a slider. `team` and `coordination` are
    as in `solve_team`. Give a `solution` to show it instead of solving, and `coalitions` to add
    them. A game that cannot be solved gets a page that says why.
    """
    if not isinstance(game, Game):
        raise InputError(f"report needs a Game, not a {type(game).__name__}.")
    if path is not None:
        format_of(path, REPORT_FORMATS)
    for given in (solution, coalitions):
        if given is not None and not _same_game(given.game, game):
            raise InputError(f"The {type(given).__name__} given is of another game.")
    if isinstance(over, Sweep) and over.infosets != game.infosets():
        raise InputError("The Sweep given is of another game.")
    ends = None if over is None or isinstance(over, Sweep) else range_of(game, over)
    obstacle = None
    # A parameter without a default has a value only along the sweep.
    if solution is None and not (over and game.unset):
        try:
            solution = (
                solve(game) if team is None else solve_team(game, team, coordination=coordination)
            )
        except (LimitError, UnsupportedError) as error:
            obstacle = f"Not solved. {error}"
    sweep = run_sweep(game, *ends, team=team, coordination=coordination) if ends else over
    assert sweep is None or isinstance(sweep, Sweep)
    with overtime():
        html = page(heading(game), _sections(game, solution, obstacle, sweep, coalitions))
    if path is not None:
        write_file(path, html)
    stopped = obstacle or (solution and solution.stopped) or (sweep and sweep.stopped) or None
    return Report(game, solution, sweep, stopped, html)


def _same_game(one: Game, other: Game) -> bool:
    return one is other or (one.infosets(), one.settings) == (other.infosets(), other.settings)


def _sections(
    game: Game,
    solution: Solution | TeamSolution | None,
    obstacle: str | None,
    sweep: Sweep | None,
    coalitions: Coalitions | None,
) -> dict[str, Iterable[str]]:
    sections: dict[str, Iterable[str]] = {"Game": _game(game)}
    profile: Profile | None = None
    if isinstance(solution, TeamSolution):
        blocks = [block for block in blocks_of(solution) if not isinstance(block, Heading)]
        sections["Solution"] = [as_html([*blocks, solution.stopped or ""])]
    elif solution:
        sections["Solution"] = _solution(solution)
        profile = solution.profile if solution.equilibria else None
    elif obstacle:
        sections["Solution"] = [element("p", obstacle)]
    if sweep:
        nothing = element("p", f"No piece was proved. {sweep.stopped}")
        sections["Sweep"] = sweep_section(sweep) if sweep.pieces else [nothing]
    if coalitions:
        sections["Coalitions"] = _coalitions(coalitions, solution)
    sections["Tree"] = [figure(draw(game, profile=profile))]
    return sections


def _game(game: Game) -> Iterator[str]:
    recall = (
        f"Imperfect recall: {game.recall_failure}" if game.recall_failure else "Perfect recall."
    )
    total = "Constant sum." if game.constant_sum else "General sum."
    yield element("p", f"Nodes: {count_text(game.root.size)}. {total} {recall}")
    sets = tuple((player, f"{len(game.infosets(player)):,}") for player in game.players)
    yield table_html(Table("Players", ("player", "information sets"), sets))
    rows = tuple(
        (name, "" if (value := game.settings.get(name)) is None else str(value), parameter.range)
        for name, parameter in game.parameters.items()
    )
    if rows:
        yield table_html(Table("Parameters", ("name", "value", "range"), rows))


def _solution(solution: Solution) -> Iterator[str]:
    yield as_html([f"Method: {solution.method}. {solution.verdict}", solution.stopped or ""])
    yield as_html([*solution.notes, *equilibrium_blocks(solution, most=_MOST_EQUILIBRIA)])
    yield element("p", _CERTIFICATE)
    if solution.equilibria and SCREEN_ROWS < (sets := len(solution.game.infosets())) <= _MOST_SETS:
        yield folded(f"All {sets:,} information sets", tabulate(solution, full=True)[0])
    if solution.convergence:
        yield figure(convergence_chart(solution))


def _coalitions(coalitions: Coalitions, solution: Solution | TeamSolution | None) -> Iterator[str]:
    yield from map(table_html, tabulate(coalitions))
    try:
        yield figure(
            coalition_triangle(coalitions, solution if isinstance(solution, Solution) else None)
        )
    except UnsupportedError as error:
        yield element("p", str(error))
