"""Checks on a text before it is read: it must not be too long, or in some other format."""

from __future__ import annotations

from mcsat.hints import Iterator
from mcsat.work.limits import Limits
from qsma.errors import InputError
from qsma.languages.decoding import decode
from qsma.languages.smtlib.reader import LONGEST_TEXT, TOO_LONG

_BEGINNINGS = {
    "(benchmark": "an SMT-LIB 1 benchmark",
    "(qsma-certificate": "a certificate",
    "p cnf": "DIMACS",
    "fof(": "TPTP",
    "tff(": "TPTP",
    "cnf(": "TPTP",
    "<": "HTML or XML",
    "{\\rtf": "rich text",
    "{": "JSON",
    "version https://git-lfs": "a Git LFS pointer",
}


def whole_text(chunks: Iterator[bytes], limits: Limits) -> str:
    return joined(decode(chunks, limits), limits)


def joined(source: Iterator[str], limits: Limits) -> str:
    pieces: list[str] = []
    length = 0
    for piece in source:
        length += len(piece)
        if length > LONGEST_TEXT:
            raise InputError(f"the text {TOO_LONG}")
        if pieces:
            limits.poll()
        pieces.append(piece)
    return "".join(pieces)


def is_dimacs(text: str) -> bool:
    """Whether a text begins with a comment or the header of DIMACS, as no SMT-LIB script can."""
    first = "".join(text[:4000].split(None, 1)[:1])
    if first.startswith("c") and first != "c":  # It may be a command that lacks its parenthesis.
        return any(line.split()[:2] == ["p", "cnf"] for line in text.split("\n"))
    return first == "c" or first == "p"


def reject_other_formats(text: str) -> None:
    for line in text[:4000].split("\n"):
        start = line.lstrip()
        is_comment = start == "c" or start.startswith((";", "%", "c "))
        if start and not is_comment:
            for beginning, name in _BEGINNINGS.items():
                if start.startswith(beginning):
                    raise InputError(f"this looks like {name}, not an SMT-LIB 2 script")
            return
