"""`formula`: solve at a point, and keep its ties as several parameters move."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product

from efg.builder.rules import Rules, as_game
from efg.errors import InputError, LimitError
from efg.model.game import Game
from efg.model.sequence_form import SequenceForm
from efg.numbers.expressions import Parameter, require_known
from efg.numbers.rationals import rational
from efg.progress import watch
from solvers.algebra.polynomials import TooLargeError, UnsolvedError, by_powers
from solvers.parametric.continuation.basic_solutions import alternatives, basic_solution
from solvers.parametric.continuation.points import equilibrium_at, random_support
from solvers.parametric.continuation.problems import NashProblem, problem_for
from solvers.parametric.continuation.sign_conditions import declared_range, span_along
from solvers.parametric.continuation.validity import ParametricPlans, parametric_plans
from solvers.parametric.families.ranges import symbolic_in
from solvers.parametric.formula_result import Formula, inequalities
from solvers.teams.reduced_team_game import team_seats

# A point with ties of its own is approached from these distances, as shares of its size.
_NUDGES = (Fraction(1, 10**5), Fraction(1, 10**12))
_DIRECTIONS = 8
_OTHER_EQUILIBRIA = 5


def formula(
    game: Game | Rules,
    names: str | Iterable[str],
    *,
    team: str | int | Iterable[str | int] | None = None,
    time_limit: float | None = None,
) -> Formula:
    """A Nash equilibrium, or a correlated team's value, as closed forms in the named parameters.

    Args:
        game: A game, or rules at their defaults. Its values are the point to solve around.
        names: The parameters, as a list or as in "decks,alpha".
        team: Players, as in "1,2", whose TMECor value is sought instead of an equilibrium.
        time_limit: In seconds; by default there is none.

    Returns:
        The formulas, with the inequalities under which they are proved.

    >>> solvers.formula(games.three_person_poker(a="1/2"), "a,b").payoffs[2]
    a**2/(4*(a + b))
    """
    game = as_game(game)
    asked = [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)
    if not any(asked) or len(set(asked)) < len(asked):
        raise InputError('Name each parameter of the formula once, as in "decks,alpha".')
    require_known(asked, game.parameters)
    for name in asked:
        if game.settings.get(name) is None:
            raise InputError(
                f"A formula is derived around a point, so {name} needs a value: "
                f"use -p {name}=VALUE, or game.at({name}=VALUE) in Python."
            )
    seats = None if team is None else team_seats(game, team)
    with watch(time_limit=time_limit):
        symbolic = symbolic_in(game, asked)
        point = [rational(game.settings[name]) for name in symbolic.unset]
        problem = problem_for(symbolic, seats, point)
        members = None if seats is None else tuple(game.players[seat] for seat in seats)
        for sample in _samples([symbolic.parameters[name] for name in symbolic.unset], point):
            with suppress(UnsolvedError):
                if (found := _derive(problem, members, point, sample)).holds():
                    return found
    raise LimitError("No closed form could be proved around this point; try one nearby.")


def _samples(parameters: Sequence[Parameter], point: list[Fraction]) -> Iterator[list[Fraction]]:
    yield point
    for nudge in _NUDGES:
        for signs in islice(product((1, -1), repeat=len(point)), _DIRECTIONS):
            sample = [
                x + sign * nudge * (abs(x) or 1) / (2 * i + 3)
                for i, (x, sign) in enumerate(zip(point, signs, strict=True))
            ]
            ranges = zip(sample, map(declared_range, parameters), strict=True)
            if all((a is None or a < x) and (b is None or x < b) for x, (a, b) in ranges):
                yield sample


def _derive(
    problem: NashProblem,
    team: tuple[str, ...] | None,
    point: list[Fraction],
    sample: list[Fraction],
) -> Formula:
    game, names = problem.game, problem.game.unset
    candidate = _candidate(problem.form, names, sample)
    if (conditions := candidate.conditions(sample)) is None:
        raise UnsolvedError
    branch, curve = problem.branch(candidate), candidate.curve
    problem.verify(branch, sample)
    parameters = [game.parameters[name] for name in names]
    premises = [(problem.scale, "the game's denominators keep their sign")]
    if curve.degree == 2:
        premises.append((-by_powers(curve.modulus, 0)[0], "the square root is real"))
    needs = list(inequalities(candidate, conditions, parameters, sample, premises))
    polynomials = [need.form.numerator for need in needs]
    spans = {
        parameter.name: span_along(curve, polynomials, parameter, point, start)
        for parameter, start in zip(parameters, sample, strict=True)
    }
    binding = {k for ends in spans.values() for _, k in ends}
    marked = tuple(replace(need, binding=k in binding) for k, need in enumerate(needs))
    ranges = {name: (low, high) for name, ((low, _), (high, _)) in spans.items()}
    center = dict(zip(names, point, strict=True))
    return Formula(game, center, branch, conditions=marked, ranges=ranges, team=team)


def _candidate(form: SequenceForm, names: Sequence[str], sample: list[Fraction]) -> ParametricPlans:
    def starting_from(support: list[set[int]] | None) -> ParametricPlans:
        basic = basic_solution(form, equilibrium_at(form, sample, support))
        if (alike := next(alternatives(basic), None)) and alike.twins:
            basic = basic_solution(form, alike)
        return parametric_plans(basic, names)

    try:
        return starting_from(None)
    except TooLargeError:
        for seed in range(_OTHER_EQUILIBRIA):
            with suppress(TooLargeError):
                return starting_from(random_support(form, seed))
        raise
