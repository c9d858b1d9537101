"""What a worker and its parent say to each other. Both are the same Python, so `marshal` serves.

A request is `(settings, content)`. The replies to it are tuples that start with one of these kinds.
"""

import marshal

from mcsat.hints import Callable

DEADLINE = "deadline"  # then a time of `monotonic`, by which the next deadline must be sent
EXPECTED = "expected"  # then the `:status` of the next check
CHECK = "check"  # then its line, its answer, and a reason or None
END = "end"  # then an error or None, the seconds taken, and whether the worker should be replaced

HEADER = 8  # bytes, which give the length of the rest

Send = Callable[[tuple[object, ...]], None]


def pack(message: tuple[object, ...]) -> bytes:
    data = marshal.dumps(message)  # type: ignore[arg-type, unused-ignore]
    return len(data).to_bytes(HEADER) + data
