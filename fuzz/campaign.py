"""What the fuzzers share: their arguments, their counts, and the keeping of what they find."""

import faulthandler
import sys
import warnings
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from traceback import extract_tb, format_exception

_PATIENCE = 300  # A case counts as hung after this many seconds.
_SHRINKING_TIME = 30  # Shrinking a finding stops after this many seconds.
_MOST_FINDINGS = 10


class FaultError(Exception):
    """qsma is wrong. Shrinking keeps `kind` the same, so that it stays with one fault."""

    def __init__(self, kind: str, detail: str = "") -> None:
        super().__init__(f"{kind}\n{detail}".strip())
        self.kind = kind


def fault_of(trial: Callable[[], object]) -> FaultError | None:
    """Run `trial`. Any exception is a fault, of a kind that names where it was raised."""
    try:
        trial()
    except FaultError as fault:
        return fault
    except Exception as error:
        kind = f"{type(error).__name__} in {extract_tb(error.__traceback__)[-1].name}"
        return FaultError(kind, "".join(format_exception(error, limit=-4)))
    return None


def parser(description: str | None, timeout: float) -> ArgumentParser:
    result = ArgumentParser(description=description)
    result.add_argument("--seed", type=int, default=0, help="the first seed")
    length = result.add_mutually_exclusive_group(required=True)
    length.add_argument("--seconds", type=float, help="how long to run")
    length.add_argument("--count", type=int, help="how many cases to run")
    result.add_argument("--timeout", type=float, default=timeout, help="seconds for each query")
    result.add_argument("--out", type=Path, default=Path("findings"), help="where findings go")
    result.add_argument("--verbose", action="store_true", help="number each case as it starts")
    return result


class Campaign:
    """One run of a fuzzer."""

    def __init__(self, name: str, command_line: ArgumentParser) -> None:
        self.arguments = command_line.parse_args()
        self.timeout: float = self.arguments.timeout
        self.counts: Counter[str] = Counter()
        warnings.filterwarnings("error", "qsma has a bug")  # A model that fails its check warns.
        self._name = name
        self._cases = 0
        self._findings = 0
        self._start = monotonic()

    def next_case(self) -> int | None:
        """The seed of the next case, or None when the run is over."""
        arguments = self.arguments
        if self._cases == 0:
            self._start = monotonic()
        if arguments.count is not None:
            over = self._cases >= arguments.count
        else:
            over = monotonic() - self._start >= arguments.seconds
        if over or self._findings >= _MOST_FINDINGS:
            return None
        seed: int = arguments.seed + self._cases
        self._cases += 1
        if arguments.verbose:
            print(f"case {seed}", file=sys.stderr)
        faulthandler.dump_traceback_later(_PATIENCE, exit=True)
        return seed

    def attempt(
        self,
        label: str,
        case: str,
        trial: Callable[[str, Counter[str]], None],
        shrink: Callable[[str, Callable[[str], bool]], str],
        present: Callable[[str], str] = str,
    ) -> bool:
        """Whether `case` passes. If not, it is shrunk, and saved as `present` writes it."""
        first = fault_of(lambda: trial(case, self.counts))
        if first is None:
            return True
        fault, smallest, deadline = first, case, monotonic() + _SHRINKING_TIME

        def is_faulty(smaller: str) -> bool:
            nonlocal fault, smallest
            if monotonic() >= deadline:
                raise TimeoutError
            found = fault_of(lambda: trial(smaller, Counter()))
            if found is None or found.kind != first.kind:
                return False
            fault, smallest = found, smaller
            return True

        with suppress(TimeoutError):
            smallest = shrink(case, is_faulty)
        text = present(smallest)
        self._findings += 1
        self.arguments.out.mkdir(parents=True, exist_ok=True)
        path = self.arguments.out / f"{self._name}-{label}"
        path.write_bytes(text.encode(errors="surrogateescape"))
        print(f"{path}: {fault}".encode(errors="backslashreplace").decode(), flush=True)
        return False

    def finish(self) -> int:
        """Print the counts, and return the exit status."""
        faulthandler.cancel_dump_traceback_later()
        counts = [("cases", self._cases), *sorted(self.counts.items())]
        for name, count in [*counts, ("findings", self._findings)]:
            print(f"{name}: {count}")
        print(f"seconds: {monotonic() - self._start:.1f}", flush=True)
        return 1 if self._findings else 0
