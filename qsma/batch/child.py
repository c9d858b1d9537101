"""The program of a worker process: it runs one file after another, and imports little."""

import gc
import marshal
import os
from time import perf_counter

from mcsat.work.limits import resident_bytes
from qsma.batch import scripts
from qsma.batch.messages import END, HEADER, Send, pack
from qsma.batch.parent_watch import exit_with_parent
from qsma.errors import InputError

_LARGEST_KEPT = 200 << 20  # A worker that has grown beyond this many bytes is replaced.


def serve(channel: int, parent_pipe: int) -> None:
    exit_with_parent(parent_pipe)
    gc.set_threshold(400_000, 10, 10)
    with open(channel, "rb") as requests, open(channel, "wb", closefd=False) as replies:

        def send(message: tuple[object, ...]) -> None:
            try:
                replies.write(pack(message))
                replies.flush()
            except OSError:
                os._exit(1)  # The parent has gone.

        gc.freeze()
        while header := requests.read(HEADER):
            _answer(requests.read(int.from_bytes(header)), send)
            gc.collect()
            gc.freeze()  # Only modules are left, and no later collection need visit them.


def _answer(request: bytes, send: Send) -> None:
    settings, content = marshal.loads(request)
    run = getattr(scripts, settings.pop("command"))
    start, error, failed = perf_counter(), None, False
    try:
        run(content, send, **settings)
    except InputError as fault:
        error = str(fault)
    except Exception as fault:  # A bug fails this file alone, as the worker is then replaced.
        error, failed = f"qsma failed with {fault!r}", True
    send((END, error, perf_counter() - start, failed or resident_bytes() > _LARGEST_KEPT))
