"""Bytes to text, a piece at a time, so that a client on a pipe gets each reply in time."""

from __future__ import annotations

import codecs
from io import BufferedReader, IncrementalNewlineDecoder

from mcsat.hints import Iterator
from mcsat.work.limits import Limits
from qsma.errors import InputError

_CHUNK = 1 << 16  # At most this many bytes are read at once, however well they compress.
_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"\xfd7zX": "lzma", b"BZh": "bz2"}
_ENCODINGS = {  # UTF-32 comes first, as its little-endian mark begins with UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = (
    "this is a binary file or an archive, and not text in UTF-8, or in UTF-16 with a byte-order"
    " mark; of compressions, gzip, xz and bzip2 are read"
)


def decompress(stream: BufferedReader) -> Iterator[bytes]:
    """The content of a plain or compressed stream. It waits only if nothing has arrived."""
    head = stream.peek()
    module = _by_prefix(_COMPRESSIONS, head, "")
    try:
        content = __import__(module).open(stream) if module else stream
        while head and (chunk := content.read1(_CHUNK)):  # A terminal reports its end only once.
            yield chunk
    except Exception as error:  # Each of the three modules has error classes of its own.
        if not module or isinstance(error, MemoryError):
            raise
        raise InputError(f"cannot decompress the file: {error}") from None


def decode(chunks: Iterator[bytes], limits: Limits) -> Iterator[str]:
    """Pieces of text, none empty. A chunk is read only once all earlier text has been yielded.

    A byte that is not UTF-8 becomes a surrogate of its own, so different names stay different.
    """
    chunk = next(chunks, b"")
    encoding = _by_prefix(_ENCODINGS, chunk, "utf-8")
    characters = codecs.getincrementaldecoder(encoding)("surrogateescape")
    decoder = IncrementalNewlineDecoder(characters, True)
    is_first = True
    while True:
        try:
            text = decoder.decode(chunk, not chunk)
        except UnicodeError:
            raise InputError(f"this is a binary file, or damaged {encoding.upper()}") from None
        if text:
            if is_first and "\0" in text[:1000]:
                raise InputError(_NOT_TEXT)
            is_first = False
            yield text
        if not chunk:
            return
        if len(chunk) == _CHUNK:  # A short command on a pipe is read even after a memout.
            limits.poll()
        chunk = next(chunks, b"")


def _by_prefix(table: dict[bytes, str], head: bytes, default: str) -> str:
    return next((value for prefix, value in table.items() if head.startswith(prefix)), default)
