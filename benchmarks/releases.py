"""Time one audit in a process of its own, by this checkout's library or an earlier release's."""

import io
import json
import os
import pickle
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

ROOT = Path(__file__).parent.parent


class Timed(NamedTuple):
    seconds: float
    peak_bytes: int  # of the whole process, with the table
    gaps: dict[str, tuple[float, float]]  # by attribute and level: the adjusted gap and its error


def library_of(commit: str, folder: Path) -> Path:
    """Unpack that commit's library into `folder`."""
    archive = subprocess.check_output(["git", "archive", commit, "core"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / commit, filter="data")
    return folder / commit / "core"


def timed_audit(library: Path, table: pd.DataFrame, choices: dict[str, Any]) -> Timed:
    done = subprocess.run(
        [sys.executable, __file__],
        input=pickle.dumps((table, choices)),
        env={**os.environ, "PYTHONPATH": str(library)},
        stdout=subprocess.PIPE,
        check=True,
    )
    return Timed(*json.loads(done.stdout))


def _peak_bytes() -> int:
    """On Linux. `getrusage` would count what the parent process held."""
    (line,) = (
        each for each in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in each
    )
    return 1024 * int(line.split()[1])


def main() -> None:
    import fairlasso as fl
    import payrolls

    table, choices = pickle.load(sys.stdin.buffer)
    fl.audit(payrolls.staff(200, 0), "salary", compare="gender").summary()  # loads every module
    start = time.perf_counter()
    summary = fl.audit(table, **choices).summary()
    seconds = time.perf_counter() - start
    gaps = {
        f"{each['column']} {gap['level']}": (gap["adjusted"], (gap["high"] - gap["low"]) / 3.92)
        for each in summary["comparisons"]
        for gap in each["gaps"]
        if gap["p_adjusted"] is not None
    }
    print(json.dumps([seconds, _peak_bytes(), gaps]))


if __name__ == "__main__":
    main()
