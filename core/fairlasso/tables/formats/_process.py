"""Runs a reader in a process of its own, and names the true cause if it fails.

Calamine and ReadStat are compiled code, which a damaged file can make abort or take all memory.
Here that costs only their process. The data go through pipes, never through a file.
"""

import os
import pickle
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fairlasso.errors import InputError, NotEnoughMemoryError

_SCRIPT = Path(__file__).with_name("_child.py")
_SECONDS = 60
# The answer follows this, because a start-up script of the user's may print as well.
_MARK = b"\0answer\0"
_OUT_OF_MEMORY = re.compile(rb"memory allocation of \d+ bytes failed|MemoryError")
_KILLED = -9
# SIGILL, SIGABRT, SIGFPE and SIGSEGV; on Windows an access violation and an abort.
_CRASHED = (-4, -6, -8, -11, 0xC0000005, 0xC0000409)


@dataclass(frozen=True)
class Reader:
    library: str  # the module that reads the file
    subject: str  # what messages call the file
    memory_per_byte: int
    to_save_memory: str = "Keep fewer rows or columns, or save it as CSV."

    def damaged(self) -> InputError:
        return InputError(f"The {self.subject} is damaged or incomplete. Save it again, or as CSV.")


def run_apart(reader: Reader, size: int, *arguments: object) -> Any:
    """The reader's answer. The file's unpacked `size` sets its time and memory."""
    request = (reader.library, 2**31 + reader.memory_per_byte * size, arguments)
    seconds = _SECONDS * (1 + size / 60e6)
    cannot_start = f"The reader of the {reader.subject} could not start"
    try:
        finished = subprocess.run(
            # -P keeps this folder's modules from shadowing those of the standard library.
            [sys.executable or "python", "-P", str(_SCRIPT)],
            input=pickle.dumps(([str(entry) for entry in sys.path], _MARK, request)),
            capture_output=True,
            timeout=seconds,
            # Each thread would reserve memory, and count against the limit.
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(
            f"Reading the {reader.subject} was stopped after {seconds:.0f} seconds. "
            "Try again when the computer is less busy, or save it as CSV."
        ) from error
    except OSError as error:
        raise InputError(f"{cannot_start} ({error.strerror}). Save the table as CSV.") from error

    match _outcome(finished):
        case "answer", answer:
            return answer
        case "import", detail:
            raise InputError(f"{cannot_start} ({detail}). Install Fair Lasso again, or use CSV.")
        case "memory", _:
            raise NotEnoughMemoryError(
                f"There is not enough memory to read the {reader.subject}. {reader.to_save_memory}"
            )
        case "killed", _:
            raise NotEnoughMemoryError(
                f"The system ended the reader of the {reader.subject}, as it does when there is "
                f"not enough memory. {reader.to_save_memory}"
            )
        case "damaged", _:
            raise reader.damaged()
        case _:
            raise InputError(
                f"The reader of the {reader.subject} ended with status {finished.returncode} and "
                "no answer. Check this Python installation, or save the table as CSV."
            )


def _outcome(finished: subprocess.CompletedProcess[bytes]) -> tuple[str, Any]:
    start = finished.stdout.find(_MARK)
    if finished.returncode == 0 and start >= 0:
        kind, content = pickle.loads(memoryview(finished.stdout)[start + len(_MARK) :])
        return kind, content
    if _OUT_OF_MEMORY.search(finished.stderr):
        return "memory", None
    if finished.returncode == _KILLED:
        return "killed", None
    if finished.returncode in _CRASHED:
        return "damaged", None
    return "unknown", None
