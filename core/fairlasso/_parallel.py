"""Independent tasks through joblib, so that the caller's `parallel_config` chooses the workers."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar

from joblib import Parallel, delayed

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
    for outcome in Parallel(return_as="generator")(delayed(task)(*each) for each in arguments):
        outcomes.append(outcome)
        if progress is not None:
            progress(len(outcomes) / total)
    return outcomes
