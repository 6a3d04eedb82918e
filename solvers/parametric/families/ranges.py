"""Reading the range of a parameter, and leaving parameters as symbols."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from efg.errors import InputError, UnsupportedError, listing
from efg.model.game import Game
from efg.numbers.expressions import Expression, Parameter, require_known
from efg.numbers.rationals import Scalar
from efg.numbers.text import display, number
from solvers.sequence_form.limits import require_exact_size

Range: TypeAlias = Mapping[str, Sequence[object] | str]


def range_of(game: Game, over: Range) -> tuple[str, object, object]:
    """The parameter and the ends in {name: (low, high)} or {name: "low:high"}."""
    if isinstance(over, Mapping) and len(over) == 1:
        [(name, ends)] = over.items()
        require_known([name], game.parameters)
        match ends.split(":") if isinstance(ends, str) else ends:
            case [low, high]:
                return name, low, high
    raise InputError('Give one range, as in --over theta=0:1/2 or over={"theta": (0, "1/2")}.')


def checked_interval(parameter: Parameter, low: object, high: object) -> tuple[Scalar, Scalar]:
    """The exact ends, which may be open bounds of the parameter's range."""
    name, left, right = parameter.name, number(low), number(high)
    if isinstance(left, Expression) or isinstance(right, Expression):
        raise InputError(f"The ends of the interval must be numbers, not {low} and {high}.")
    if not left < right:
        hint = "put the smaller end first" if right < left else "for one value, use efg solve"
        raise InputError(f"The interval from {low} to {high} for {name} is empty; {hint}.")
    floors, ceilings = (parameter.minimum, parameter.above), (parameter.maximum, parameter.below)
    if any(left < b for b in floors if b is not None) or any(
        right > b for b in ceilings if b is not None
    ):
        raise InputError(
            f"The interval from {display(left)} to {display(right)} is out of range: "
            f"{name} must be {parameter.range}."
        )
    return left, right


def symbolic_in(game: Game, names: Sequence[str]) -> Game:
    """The game with just these parameters as symbols, if it is fit to be solved so."""
    game = game.symbolic(*names)
    if others := [name for name in game.unset if name not in names]:
        raise UnsupportedError(
            f"This needs a value for {listing(others)}: use -p {others[0]}=VALUE, "
            f"or game.at({others[0]}=VALUE) in Python."
        )
    require_exact_size(game)
    return game
