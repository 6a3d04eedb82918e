"""A parameter as `efg list` and `efg info` give it in JSON."""

from fractions import Fraction

from efg.numbers.expressions import Parameter
from efg.numbers.text import number_to_json


def parameter_to_json(parameter: Parameter, key: str, value: object) -> dict[str, object]:
    """The value, under `key`, and the range as text; and beside them, those that are numbers."""
    bounds = {name: getattr(parameter, name) for name in ("minimum", "maximum", "above", "below")}
    numbers = {
        name: number_to_json(x) if type(x) in (int, Fraction) else None
        for name, x in {"number": value, **bounds}.items()
    }
    return {key: None if value is None else str(value), "range": parameter.range, **numbers}
