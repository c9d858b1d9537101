"""Bytes to text, a piece at a time: compression, encoding and line ends."""

from __future__ import annotations

import codecs

from mcsat.hints import Iterator
from mcsat.limits import Limits
from qsma.errors import InputError

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"\xfd7zX": "xz", b"BZh": "bzip2"}
_BYTE_ORDER_MARKS = {  # UTF-32 is tried first, as its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTAINERS = {
    b"PK\x03\x04": "a zip archive; unpack it first",
    b"7z\xbc\xaf": "a 7z archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; decompress it first",
    b"%PDF": "a PDF document, not text",
}
_AS_LATIN_1 = "qsma-latin-1"  # an error handler: bytes that are not UTF-8 are read as Latin-1


def decode(chunks: Iterator[bytes], limits: Limits) -> Iterator[str]:
    """Pieces of text, none empty. A chunk is read only once all earlier text has been yielded."""
    head = _head(chunks)
    for magic, compression in _COMPRESSIONS.items():
        if head.startswith(magic):
            from qsma.languages.compression import decompress  # for a quick start

            chunks = decompress(compression, head, chunks, limits)
            head = _head(chunks)
            break
    encoding = _encoding(head)
    errors = _AS_LATIN_1 if encoding == "utf-8" else "strict"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    data, first, after_return = head, True, False
    while True:
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeError:
            raise InputError(f"this is a binary file, or damaged {encoding.upper()}") from None
        if text:
            if first and "\0" in text[:1000]:
                raise InputError("this is a binary file, not text")
            start = int((first and text[0] == "\ufeff") or (after_return and text[0] == "\n"))
            first, after_return = False, text[-1] == "\r"
            if len(text) > start:
                yield text[start:].replace("\r\n", "\n").replace("\r", "\n")
        if not data:
            return
        data = next(chunks, b"")


def _head(chunks: Iterator[bytes]) -> bytes:
    """Enough bytes to tell the format by; fewer after a `)`, as a client may await a reply."""
    head = b""
    while len(head) < 4 and b")" not in head and (chunk := next(chunks, b"")):
        head += chunk
    return head


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for magic, description in _CONTAINERS.items():
        if head.startswith(magic):
            raise InputError(f"this is {description}")
    if head[257:262] == b"ustar" and b"\0" in head[:257]:
        raise InputError("this is a tar archive; unpack it first")
    zeros = [byte == 0 for byte in head[:4]]  # ASCII in UTF-16 has a zero in every other byte
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else "utf-8"


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error(_AS_LATIN_1, _as_latin_1)
