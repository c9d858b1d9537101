"""What the commands that run a batch share: progress, errors, and Ctrl-C."""

import signal
from collections.abc import Callable
from contextlib import closing

from qsma.batch.records import Run, Settings
from qsma.batch.running import Plan, run_batch
from qsma.cli import process
from qsma.cli.progress import Progress
from qsma.cli.streams import note
from qsma.errors import InputError, QsmaError


def run_shown(plan: Plan, settings: Settings, describe: Callable[[str, Run], str]) -> list[Run]:
    """The results. If the batch cannot be run to its end, it says why and exits."""
    if process.owns_process and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        # This process solves nothing, so it can unwind: end the workers, and clear the bar.
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if process.owns_process and plan.scheduler is not None:
        import logging  # for a quick start

        logging.disable()  # Dask logs a traceback for what we say in a line.
    try:
        with closing(Progress(describe)) as progress:
            return [run for _, run in run_batch(plan, settings, progress)]
    except QsmaError as error:
        note(str(error))
        raise SystemExit(2 if isinstance(error, InputError) else 1) from None
