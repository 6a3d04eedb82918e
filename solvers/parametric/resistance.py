"""Telling a part of a sweep that resists, and so becomes a gap, from the end of all its time."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from itertools import count

from efg.errors import LimitError
from efg.progress import seconds_left, tick, watch


class _ShareUsedError(LimitError):
    pass


@dataclass
class Resistance:
    """Why an attempt failed, if it did, and whether more steps might help."""

    reason: str | None = None
    out_of_steps: bool = False


@contextmanager
def attempt(steps: float) -> Iterator[Resistance]:
    """Work that ends quietly at any limit but the time's. Its share is counted in ticks, and not
    in seconds, so that a sweep is repeatable."""
    resistance, outer, taken = Resistance(), copy_context(), count()
    from_outside: list[LimitError] = []

    def step(activity: str) -> None:
        try:
            outer.run(tick, activity)
        except LimitError as error:
            from_outside.append(error)
            raise
        if next(taken) > steps:
            raise _ShareUsedError(f"A share of {steps:,} steps of work did not suffice.")

    try:
        with watch(progress=step):
            yield resistance
    except LimitError as error:
        if from_outside or not seconds_left():
            raise
        resistance.reason = str(error)
        resistance.out_of_steps = isinstance(error, _ShareUsedError)
