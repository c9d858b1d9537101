"""Time and peak memory of a whole process."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

STOPWATCH = Path(__file__).with_name("stopwatch.py")


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_mb: float
    exit_code: int
    timed_out: bool
    stdout: str
    stderr: str


def measure(command: Sequence[str], timeout: float) -> Measurement:
    """Run the command, killing its process group after `timeout` seconds."""
    with tempfile.TemporaryDirectory() as folder:
        # The output goes to files and not to pipes, so a solver never waits for us to read.
        stdout, stderr = Path(folder, "stdout"), Path(folder, "stderr")
        with stderr.open("wb") as errors:
            report = subprocess.check_output(
                [sys.executable, "-I", "-S", str(STOPWATCH), str(timeout), str(stdout), *command],
                stdin=subprocess.DEVNULL,
                stderr=errors,
            )
        seconds, peak, exit_code, timed_out = report.split()
        return Measurement(
            seconds=float(seconds),
            peak_mb=int(peak) / 1e6,
            exit_code=int(exit_code),
            timed_out=bool(int(timed_out)),
            stdout=stdout.read_text(errors="replace"),
            stderr=stderr.read_text(errors="replace"),
        )
