"""Where points are solved: any executor, processes of this machine, or a Dask cluster."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import ExitStack
from typing import Any

import loky

from efg.errors import InputError, LimitError, UnsupportedError
from solvers.grids.points import GridPoint
from solvers.grids.result import GridRow

MAX_ATTEMPTS = 3
CONNECT_SECONDS = 10
DESERTED_SECONDS = 120

Task = Callable[[GridPoint], GridRow]


class Workers(ExitStack):
    """The caller's executor, which stays open afterwards."""

    # The most points handed out at a time.
    window = 4096

    def __init__(self, executor: Executor | None = None) -> None:
        super().__init__()
        self._executor = executor

    def submit(self, task: Task, point: GridPoint) -> Future[GridRow]:
        assert self._executor is not None
        return self._executor.submit(task, point)

    def require_alive(self) -> None:
        """Raise LimitError if there is no use in waiting."""

    def run(
        self, task: Task, points: Iterable[GridPoint]
    ) -> Iterator[tuple[GridPoint, GridRow | str] | None]:
        """Each point as it finishes, with its row or why it has none; None now and then between.

        A point that was lost with its worker is tried again at the end, alone, so that one which
        kills workers takes no other with it.
        """
        fresh, lost = deque(points), deque[tuple[GridPoint, int]]()
        running: dict[Future[GridRow], tuple[GridPoint, int]] = {}
        try:
            while fresh or lost or running:
                while (fresh and len(running) < self.window) or (lost and not running):
                    point, attempt = (fresh.popleft(), 1) if fresh else lost.popleft()
                    try:
                        running[self.submit(task, point)] = point, attempt
                    except Exception as error:
                        if running:
                            fresh.appendleft(point)
                            break
                        raise LimitError(f"The executor takes no more work: {error}") from None
                wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                for future in [future for future in running if future.done()]:
                    point, attempt = running.pop(future)
                    failure = CancelledError() if future.cancelled() else future.exception()
                    if failure is None:
                        yield point, future.result()
                    elif attempt < MAX_ATTEMPTS:
                        lost.append((point, attempt + 1))
                    else:
                        yield point, _failure_message(failure)
                self.require_alive()
                yield None
        finally:
            for future in running:
                future.cancel()


def _failure_message(failure: BaseException) -> str:
    if isinstance(failure, BrokenExecutor) or type(failure).__name__ == "KilledWorker":
        return f"The worker died in each of {MAX_ATTEMPTS} attempts; it may have run out of memory."
    return f"{type(failure).__name__}: {failure}"


class LocalWorkers(Workers):
    """Each process is a pool of its own, because a death breaks the whole pool."""

    def __init__(self, count: int | None) -> None:
        super().__init__()
        self.window = count or loky.cpu_count()
        self._pools: dict[Any, Future[GridRow]] = {}
        self.callback(self._end)

    def submit(self, task: Task, point: GridPoint) -> Future[GridRow]:
        for pool in [pool for pool, future in self._pools.items() if future.done()]:
            try:
                self._pools[pool] = pool.submit(task, point)
                return self._pools[pool]
            except BrokenExecutor:
                del self._pools[pool]
                pool.shutdown(kill_workers=True)
        single = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        pool = loky.ProcessPoolExecutor(
            1, initializer=_start_worker, initargs=(os.getpid(),), env=single
        )
        self._pools[pool] = pool.submit(task, point)
        return self._pools[pool]

    def _end(self) -> None:
        for pool in self._pools:
            pool.shutdown(kill_workers=True)


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C and standard output to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr

    def follow() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if sys.platform != "win32":
        threading.Thread(target=follow, daemon=True).start()


class DaskWorkers(Workers):
    """A running cluster. Its scheduler hands on the points of a worker that dies."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise UnsupportedError(
                'A scheduler needs Dask: pip install "efg-toolkit[dask]".'
            ) from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f'No Dask scheduler answers at "{address}": {error}') from None
        super().__init__(self._client.get_executor(pure=False))
        self.enter_context(self._client)
        self._asked = self._staffed = time.monotonic()

    def require_alive(self) -> None:
        if (now := time.monotonic()) < self._asked + 2:
            return
        self._asked = now
        try:
            staffed = self._client.status == "running" and self._client.nthreads()
        except OSError:
            staffed = False
        if staffed:
            self._staffed = now
        elif self._client.status == "closed":
            raise LimitError("The connection to the scheduler was lost.")
        elif now > self._staffed + DESERTED_SECONDS:
            raise LimitError(f"The cluster has had no workers for {DESERTED_SECONDS} s.")
