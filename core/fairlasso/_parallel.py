"""Independent tasks: many through joblib, or a few steps of one audit in threads."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from joblib import Parallel, cpu_count, delayed, effective_n_jobs
from threadpoolctl import ThreadpoolController

Progress: TypeAlias = Callable[[float], object]  # told the share of the work that is done
Outcome = TypeVar("Outcome")
_THREADED_ROWS = 5_000  # with fewer, the steps are mostly Python's, which runs one thread at a time
_THREADS = 2  # each holds a fit of the whole table in memory


def run_tasks(
    task: Callable[..., Outcome],
    arguments: Iterable[tuple[Any, ...]],
    total: int,
    progress: Progress | None = None,
) -> list[Outcome]:
    """The outcomes in order. The caller's `parallel_config` chooses the workers.

    A task must take all its randomness from its arguments.
    """
    outcomes = []
    for outcome in _as_they_come(delayed(task)(*each) for each in arguments):
        outcomes.append(outcome)
        if progress is not None:
            progress(len(outcomes) / total)
    return outcomes


def _as_they_come(calls: Iterator[Any]) -> Iterator[Any]:
    try:
        workers = Parallel(return_as="generator")
    except ValueError:
        # Some backends, such as multiprocessing, only return whole lists.
        with Parallel() as workers:
            while True:
                batch = list(islice(calls, 4 * effective_n_jobs(None)))
                if not batch:
                    break
                yield from workers(batch)
    else:
        yield from workers(calls)


@contextmanager
def side_by_side(
    tasks: Iterable[Callable[[], Outcome]], rows: int
) -> Iterator[list[Callable[[], Outcome]]]:
    """For each task, a call that gives its outcome. In a long table they all start at once."""
    if not _is_threaded(rows):
        yield [cache(task) for task in tasks]
        return
    pool = ThreadPoolExecutor(_THREADS)
    try:
        yield [pool.submit(task).result for task in tasks]
    finally:
        pool.shutdown(cancel_futures=True)


def sharing_cores(rows: int) -> AbstractContextManager[None]:
    """For the whole of an audit that runs steps `side_by_side`: idle threads of BLAS spin."""
    return _shared_cores if _is_threaded(rows) else nullcontext()


def _is_threaded(rows: int) -> bool:
    return rows >= _THREADED_ROWS and cpu_count() >= _THREADS


class _SharedCores:
    """Halves the threads of BLAS while any audit has its own. The limit is the whole process's."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limits: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                blas = ThreadpoolController().select(user_api="blas")
                threads = min((each["num_threads"] for each in blas.info()), default=1)
                self._limits = blas.limit(limits=max(threads // _THREADS, 1))
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limits.restore_original_limits()


_shared_cores = _SharedCores()
