"""Independent tasks through joblib, so that the caller's `parallel_config` chooses the workers."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from joblib import Parallel, delayed, effective_n_jobs

Progress: TypeAlias = Callable[[float], object]  # told the share of the work that is done
Outcome = TypeVar("Outcome")


def run_tasks(
    task: Callable[..., Outcome],
    arguments: Iterable[tuple[Any, ...]],
    total: int,
    progress: Progress | None = None,
) -> list[Outcome]:
    """The outcomes in order. A task must take all its randomness from its arguments."""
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
            while batch := list(islice(calls, 4 * effective_n_jobs(None))):
                yield from workers(batch)
    else:
        yield from workers(calls)
