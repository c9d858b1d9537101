"""What a worker and its parent say to each other. Both are the same Python, so `marshal` serves.

A request is `(settings, content)`. The replies to it are tuples that start with one of these kinds.
"""

import marshal

from mcsat.hints import Callable

DEADLINE = "deadline"  # It carries a time of `monotonic`, by which the next one must be sent.
EXPECTED = "expected"  # It carries the `:status` of the next check.
CHECK = "check"  # It carries the check's line, its answer, and a reason or None.
END = "end"  # It carries an error or None, the seconds taken, and whether to replace the worker.

HEADER = 8  # A message starts with this many bytes, which give the length of the rest.

Send = Callable[[tuple[object, ...]], None]


def pack(message: tuple[object, ...]) -> bytes:
    data = marshal.dumps(message)  # type: ignore[arg-type, unused-ignore]
    return len(data).to_bytes(HEADER) + data
