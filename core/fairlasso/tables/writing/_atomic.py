"""Writing a file whole or not at all, and never over the input."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from fairlasso.errors import InputError


def check_destination(path: str | os.PathLike[str], *, protect: Iterable[Path] = ()) -> None:
    """Raise InputError if `path` cannot be written, or is one of `protect` under any name."""
    try:
        problem = _problem(_real(path), [_real(other) for other in protect])
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from error
    if problem:
        raise InputError(f"“{path}” {problem}.")


def write_atomic(
    path: str | os.PathLike[str], data: bytes, *, protect: Iterable[Path] = ()
) -> None:
    """Write `data` beside `path`, then move it into place. A symbolic link is followed."""
    check_destination(path, protect=protect)
    target = _real(path)
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        # Unlike a file from tempfile, this one gets the user's usual permissions.
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _real(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 - accepts any user


def _problem(target: Path, protected: list[Path]) -> str | None:
    exists = target.exists()
    if any(target == p or (exists and p.exists() and target.samefile(p)) for p in protected):
        return "would replace a file that this audit uses. Choose another name"
    if target.is_dir():
        return "is a folder. Give the name of a file"
    if exists and not target.is_file():
        return "is not an ordinary file. Choose another name"
    if not target.parent.is_dir():
        return "is in a folder that does not exist. Create it, or choose another"
    if not os.access(target.parent, os.W_OK | os.X_OK) or (
        exists and not os.access(target, os.W_OK)
    ):
        return "cannot be written: permission is denied. Choose another place"
    return None


def _unwritable(path: str | os.PathLike[str], error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(
        f"“{path}” cannot be written ({cause}). Close it if it is open, or choose another place."
    )
