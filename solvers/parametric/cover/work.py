"""The tasks of one sweep: done here or by workers, and remembered in a checkpoint."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import TypeVar

from efg.model.game import Game
from efg.numbers.algebraic import Exact
from solvers.results.pieces import Gap

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")


class Work:
    """`game` has the swept parameter as its one symbol. `gaps` lists what was given up."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.gaps: list[Gap] = []

    def run(
        self,
        build: Callable[..., Callable[[_Task], _Answer]],
        arguments: tuple[object, ...],
        tasks: deque[_Task],
    ) -> Iterator[tuple[_Task, _Answer]]:
        """Each task with its answer, in any order. The caller may add tasks meanwhile.

        Each process calls `build(game, *arguments)` once, and the result on each of its tasks; so
        `build` is a module's function or class, and an answer depends on its task alone.
        Arguments, tasks and answers are made of tuples, None, text, integers, users' exact
        numbers, closed forms, branches, pieces and gaps.
        """
        do = build(self.game, *arguments)
        while tasks:
            task = tasks.popleft()
            yield task, do(task)

    def give_up(self, low: Exact, high: Exact, reason: str) -> None:
        """Name a stretch, or a point, that resists. The reason is a sentence."""
        self.gaps.append(Gap(low, high, reason))
