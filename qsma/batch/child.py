"""The program of a worker process: it runs one file after another, and imports little."""

import gc
import marshal
import os
from time import perf_counter

from mcsat.limits import resident_bytes
from qsma.batch import scripts
from qsma.batch.lifeline import die_with_holder
from qsma.batch.messages import END, HEADER, Tell, pack
from qsma.errors import InputError

_BLOATED = 200 << 20  # bytes; a new process is quicker than freeing these, and gives them all back


def serve(channel: int, lifeline: int) -> None:
    die_with_holder(lifeline)
    gc.set_threshold(400_000, 10, 10)
    with open(channel, "rb") as requests, open(channel, "wb", closefd=False) as replies:

        def tell(message: tuple[object, ...]) -> None:
            try:
                replies.write(pack(message))
                replies.flush()
            except OSError:
                os._exit(1)  # the parent has gone

        gc.freeze()
        while header := requests.read(HEADER):
            _answer(requests.read(int.from_bytes(header)), tell)
            gc.collect()
            gc.freeze()  # what is left is modules, which no later collection need visit


def _answer(request: bytes, tell: Tell) -> None:
    settings, content = marshal.loads(request)
    run = getattr(scripts, settings.pop("command"))
    start, error, failed = perf_counter(), None, False
    try:
        run(content, tell, **settings)
    except InputError as fault:
        error = str(fault)
    except Exception as fault:  # it costs this file, and any state that it damaged is not kept
        error, failed = f"qsma failed with {fault!r}", True
    tell((END, error, perf_counter() - start, failed or resident_bytes() > _BLOATED))
