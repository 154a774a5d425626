"""The errors that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class NoValueToCountError(InputError):
    """The target may be a decision, but nobody has said which of its values is the yes."""


class NotEnoughMemoryError(InputError, MemoryError):
    """Input that is too large for the memory that is free."""


@contextmanager
def enough_memory() -> Iterator[None]:
    """Give a `MemoryError` a message for users. Also a decorator: `@enough_memory()`."""
    try:
        yield
    except NotEnoughMemoryError:
        raise
    except MemoryError as error:
        raise NotEnoughMemoryError(
            "There is not enough memory for this table. Close other programs, "
            "or keep fewer rows or columns."
        ) from error
