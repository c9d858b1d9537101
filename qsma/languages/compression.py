"""Decompression in small steps, so that limits hold however much a few bytes expand to."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from mcsat.limits import Limits
from qsma.errors import InputError

_STEP = 1 << 18  # most bytes of output between two polls of the limits


def decompress(name: str, head: bytes, rest: Iterator[bytes], limits: Limits) -> Iterator[bytes]:
    """The content of one stream, or of several in a row as parallel compressors write them."""
    stream, data_error = _start(name)
    for data in chain([head], rest):
        pending = False  # the last step gave output, so more may come without more input
        while data or pending:
            limits.poll()
            if stream.eof:
                data = data.lstrip(b"\0")  # zeros may pad a stream
                if not data:
                    break
                stream, data_error = _start(name)
            try:
                output = stream.decompress(data, _STEP)
            except data_error:
                raise InputError(f"the {name} data is damaged") from None
            data = stream.unused_data if stream.eof else getattr(stream, "unconsumed_tail", b"")
            pending = bool(output) and not stream.eof
            if output:
                yield output
    if not stream.eof:
        raise InputError(f"the {name} data is cut short")


def _start(name: str) -> tuple[Any, type[Exception]]:
    """A decompressor, and what it raises for bad data."""
    try:
        if name == "gzip":
            import zlib  # for a quick start

            return zlib.decompressobj(16 + zlib.MAX_WBITS), zlib.error
        if name == "xz":
            import lzma  # for a quick start

            return lzma.LZMADecompressor(), lzma.LZMAError
        import bz2  # for a quick start

        return bz2.BZ2Decompressor(), OSError
    except ImportError:
        raise InputError(f"this Python was built without {name}; decompress it first") from None
