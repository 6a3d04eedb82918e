"""`plot`: the picture that belongs to a result."""

from collections.abc import Callable, Sequence
from functools import partial

from efg.drawing.heatmap import grid, strategy_grid
from efg.drawing.picture import Picture, format_of
from efg.errors import InputError, listing
from efg.formats.files import PathLike
from efg.model.assessments import Assessment
from efg.model.profiles import Profile
from efg.progress import watch
from efg.text.tables import Table
from solvers.analysis.discontinuities import Discontinuities
from solvers.parametric.output.charts import difference_chart, sweep_chart
from solvers.parametric.sweep_result import Sweep
from solvers.reports.figures import coalition_triangle, discontinuity_chart
from solvers.results.solution import Equilibrium, Solution, convergence_chart
from solvers.results.team_solution import TeamSolution
from solvers.teams.characteristic_function import Coalitions

_AVERAGE = "For a side that plays a lottery, this is each member's average play."


def plot(
    result: object,
    path: PathLike | None = None,
    *,
    kind: str | None = None,
    show: Sequence[str] = (),
    minus: Sweep | None = None,
    solution: Solution | None = None,
    time_limit: float | None = None,
) -> Picture:
    """The picture of a sweep, solution, profile, table, coalitions or discontinuities.

    Args:
        result: What to draw.
        path: A file to save it in: .svg, .png, .pdf, .tex or .tikz.
        kind: Another of the result's plots: "coefficients" or "payoffs" for a sweep, "strategy" or
            "convergence" for a solution.
        show: For a sweep, the coefficients or players to draw.
        minus: For a sweep, a sweep to subtract.
        solution: For coalitions, the equilibria to mark; by default one is found.
        time_limit: Seconds for finding that equilibrium and computing the curves.

    Returns:
        The picture, which shows itself in a notebook.

    >>> solvers.plot(solvers.solve(games.kuhn())).svg().startswith("<svg")
    True
    """
    if path is not None:
        format_of(path)
    show = [show] if isinstance(show, str) else list(show or ())
    if (show or minus is not None) and not isinstance(result, Sweep):
        raise InputError("`show` and `minus` apply only to a sweep.")
    if solution is not None and not isinstance(result, Coalitions):
        raise InputError("`solution` applies only to coalitions.")
    kinds = _kinds(result, show, minus, solution)
    if kind is not None and kind not in kinds:
        raise InputError(f'This result has no plot "{kind}"; it has {listing(kinds)}.')
    with watch(time_limit=time_limit):
        picture = kinds[kind or next(iter(kinds))]()
    if path is not None:
        picture.save(path)
    return picture


def _kinds(
    result: object, show: Sequence[str], minus: Sweep | None, solution: Solution | None
) -> dict[str, Callable[[], Picture]]:
    """The plots of a result, the default first."""
    match result:
        case Sweep() if minus is not None:
            return {"gap": partial(difference_chart, result, minus)}
        case Sweep():
            return {
                "sweep": partial(sweep_chart, result, show),
                "coefficients": partial(sweep_chart, result, show, payoffs=False),
                "payoffs": partial(sweep_chart, result, strategies=False),
            }
        case Solution():
            history = {"convergence": partial(convergence_chart, result)}
            strategy = {"strategy": lambda: strategy_grid(result.assessment or result.profile)}
            return {**history, **strategy} if result.convergence else {**strategy, **history}
        case Equilibrium():
            return {"strategy": partial(strategy_grid, result.assessment or result.profile)}
        case TeamSolution():
            notes = [_AVERAGE] if result.strategy.lottery or result.opposition.lottery else []
            return {"strategy": partial(strategy_grid, result.profile, notes, result.sides)}
        case Profile() | Assessment():
            return {"strategy": partial(strategy_grid, result)}
        case Table():
            return {"strategy": partial(grid, "", [result])}
        case Coalitions():
            return {"triangle": partial(coalition_triangle, result, solution)}
        case Discontinuities():
            return {"discontinuities": partial(discontinuity_chart, result)}
    raise InputError(f"There is no plot of a {type(result).__name__}; efg.draw draws a game.")
