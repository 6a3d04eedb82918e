"""What a worker does with a task of a sweep."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from efg.model.game import Game
from efg.progress import watch
from solvers.parametric.cover.encoding import Encoding
from solvers.sequence_form.fingerprints import fingerprint
from solvers.workers.shipping import Payload

# The threads of a Dask worker would share one prover, and FLINT's working precision.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Reply:
    """An encoded answer, or what was raised instead; and the fingerprint of the worker's game."""

    answer: str | Exception
    game: str | None = None


@dataclass(frozen=True)
class Job:
    """All that the tasks of one `Work.run` share. The `arguments` are encoded."""

    payload: Payload
    parameter: str
    build: Callable[..., Callable[[Any], Any]]
    arguments: str

    def do(self, task: str | None, seconds: float) -> Reply:
        """Without a task, only get ready for one."""
        limit = None if math.isinf(seconds) else max(seconds, 1e-3)
        try:
            with _ONE_AT_A_TIME, watch(time_limit=limit):
                _, encoding, mark = _game(self.payload, self.parameter)
                do = _built(self)
                return Reply("" if task is None else encoding.text(do(encoding.value(task))), mark)
        except Exception as error:
            return Reply(error)


@lru_cache(maxsize=1)
def _game(payload: Payload, parameter: str) -> tuple[Game, Encoding, str]:
    game = payload.symbolic(parameter)
    return game, Encoding(game), fingerprint(game)


@lru_cache(maxsize=1)
def _built(job: Job) -> Callable[[Any], Any]:
    game, encoding, _ = _game(job.payload, job.parameter)
    return job.build(game, *encoding.value(job.arguments))
