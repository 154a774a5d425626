"""The script of a reader's process. It imports nothing of the package, so it starts quickly."""

import contextlib
import pickle
import runpy
import sys
from typing import Any


def _limit_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a dump would hold the table
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _attempt(script: str, memory: int, arguments: tuple[Any, ...]) -> tuple[str, Any]:
    """What happened, and the reader's answer or the detail of its failure."""
    try:
        read = runpy.run_path(script)["read"]
    except Exception as error:
        return "import", f"{type(error).__name__}: {error}"
    _limit_memory(memory)
    try:
        return "answer", read(*arguments)
    except MemoryError:
        return "memory", None
    except ImportError as error:
        return "import", f"{type(error).__name__}: {error}"
    except BaseException:  # a panic in Rust is no Exception
        return "damaged", None


def main() -> None:
    sys.path[:], mark, request = pickle.load(sys.stdin.buffer)
    outcome = _attempt(*request)
    sys.stdout.flush()
    sys.stdout.buffer.write(mark)
    pickle.dump(outcome, sys.stdout.buffer)


if __name__ == "__main__":
    main()
