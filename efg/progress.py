"""Progress reports and time limits, shared by everything that can run long."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from efg.errors import InputError, LimitError

Listener = Callable[[str], None]
_Value = TypeVar("_Value")

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
# The deadline that a solver set for want of the user's, and its length in seconds.
_default: ContextVar[tuple[float, float] | None] = ContextVar("default", default=None)


@contextmanager
def holding(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    """Give the variable this value inside the block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def watch(*, time_limit: float | None = None, progress: Listener | None = None) -> Iterator[None]:
    """Limit the time of the work inside a `with` block, and follow its progress.

    Blocks nest: the earliest deadline and the innermost listener apply.

    Args:
        time_limit: Seconds. Past them, work returns what it has or raises `LimitError`.
        progress: A function that is called with a line of status now and then.

    Returns:
        A context manager.

    >>> with efg.watch(time_limit=60, progress=print):
    ...     game = games.kuhn()
    building the tree ...
    """
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit}.")
    end = math.inf if time_limit is None else time.monotonic() + time_limit
    listener = progress or _listener.get()
    with holding(_deadline, min(_deadline.get(), end)), holding(_listener, listener):
        yield


def has_time_limit() -> bool:
    """Whether the user set a limit. Solvers then try games that they would refuse as too large."""
    return _deadline.get() < math.inf and _default.get() is None


@contextmanager
def default_limit(seconds: float | None) -> Iterator[None]:
    """Limit the block to `seconds`, unless it has a limit already."""
    if seconds is None or _deadline.get() < math.inf:
        yield
        return
    with watch(time_limit=seconds), holding(_default, (_deadline.get(), seconds)):
        yield


@dataclass
class Budget:
    """Why the work ended early, if it did, and whether that was Ctrl-C."""

    stopped: str | None = None
    interrupted: bool = False


@contextmanager
def budget(default: float | None = None) -> Iterator[Budget]:
    """Work that a limit or Ctrl-C ends quietly, so that the caller can return what it has.

    It runs under the time limit that is set, or else for `default` seconds.
    """
    spent = Budget()
    try:
        with default_limit(default):
            yield spent
    except LimitError as error:
        spent.stopped = str(error)
    except KeyboardInterrupt:
        spent.stopped, spent.interrupted = "Interrupted.", True


def overtime() -> AbstractContextManager[None]:
    """Lift the time limit, to certify and return what was found before it passed."""
    return holding(_deadline, math.inf)


def seconds_left() -> float:
    """Time until the deadline, for external solvers that take their own limit; may be infinite."""
    return max(0.0, _deadline.get() - time.monotonic())


def tick(activity: str) -> None:
    """Report an activity, such as "pivoting (step 40)"; raise LimitError past the deadline."""
    if time.monotonic() >= _deadline.get():
        message = f"Stopped at the time limit while {activity}."
        if (default := _default.get()) and default[0] == _deadline.get():
            message += f" The default is {default[1]:g} s; --time-limit (time_limit=) raises it."
        raise LimitError(message)
    if (listener := _listener.get()) is not None:
        listener(activity)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Building a tree makes millions of objects and no cycles, so collecting only wastes time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if not gc.get_freeze_count():
                # This moves the new objects to the oldest generation without scanning them.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
