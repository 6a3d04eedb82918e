"""The points of a grid, with each value as the text that a file holds."""

import math
from collections.abc import Iterable, Mapping
from itertools import islice, product
from typing import TypeAlias

from efg.errors import InputError
from efg.numbers.expressions import Parameter, require_known
from efg.numbers.rationals import rational
from efg.numbers.text import exact_text

MAX_POINTS = 1_000_000

GridPoint: TypeAlias = dict[str, str]


def points_of(over: Mapping[str, object], parameters: Mapping[str, Parameter]) -> list[GridPoint]:
    """Every combination of the values, with the last parameter changing fastest."""
    if not isinstance(over, Mapping):
        raise InputError('Give a grid as {parameter: values}, as in {"decks": range(1, 13)}.')
    require_known(over, parameters)
    axes = [_axis(parameters[name], values) for name, values in over.items()]
    if math.prod(map(len, axes)) > MAX_POINTS:
        raise _too_many()
    return [dict(zip(over, values, strict=True)) for values in product(*axes)]


def value_text(parameter: Parameter, value: object) -> str:
    """One spelling for each value. One out of range is kept, to fail at its own points only."""
    if value is None:
        return ""
    try:
        value = parameter.read(value)
    except InputError:
        if parameter.choices:
            raise
        try:
            value = rational(value)
        except InputError as error:
            raise InputError(f"Parameter {parameter.name}: {error}") from None
    return str(value) if isinstance(value, bool) else exact_text(value)


def _axis(parameter: Parameter, given: object) -> list[str]:
    if isinstance(given, str):
        values: Iterable[object] = (
            value for part in given.split(",") for value in _expand(parameter.name, part.strip())
        )
    else:
        values = given if isinstance(given, Iterable) else [given]
    listed = list(islice(values, MAX_POINTS + 1))
    if len(listed) > MAX_POINTS:
        raise _too_many()
    if not listed:
        raise InputError(f"The grid has no values for {parameter.name}.")
    return list(dict.fromkeys(value_text(parameter, value) for value in listed))


def _expand(name: str, part: str) -> Iterable[object]:
    """A single value, or START:STOP:STEP with both ends included."""
    if part and ":" not in part:
        return [part]
    if part.count(":") not in (1, 2):
        raise InputError(f'Write the values of {name} as START:STOP:STEP or A,B,C, not "{part}".')
    try:
        start, stop, step, *_ = map(rational, [*part.split(":"), 1])
    except InputError as error:
        raise InputError(f"The range of {name}: {error}") from None
    if not step or (stop - start) / step < 0:
        raise InputError(f"Steps of {step} do not lead {name} from {start} to {stop}.")
    if (steps := (stop - start) // step) >= MAX_POINTS:
        raise _too_many()
    return (start + n * step for n in range(steps + 1))


def _too_many() -> InputError:
    return InputError(f"The grid has more than {MAX_POINTS:,} points; take larger steps.")
