"""The format of a line of results. Every later release must go on reading each version."""

import json
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qsma.batch.records import Check, Run, Source
from qsma.crosscheck.findings import Outcome
from qsma.errors import InputError

VERSION = 1
_START = b'{"version": %d, "command": "' % VERSION
_ANSWERS = {
    "solve": ["sat", "unsat", "unknown"],
    "crosscheck": [outcome.value for outcome in Outcome],
}


def encode(command: str, source: Source, run: Run) -> bytes:
    fields = {
        "version": VERSION,
        "command": command,
        "file": source.file,
        "status": run.status,
        "seconds": round(run.seconds, 6),
        "error": run.error,
        "expected": run.expected,
        "contradicted": run.contradicted,
        "checks": [check._asdict() for check in run.checks],
        "path": source.path,
        "sha256": source.sha256,
    }
    return json.dumps(fields).encode() + b"\n"


def split(content: bytes) -> list[bytes]:
    """The lines in UTF-8, each with its end, however an editor has saved them."""
    if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        with suppress(UnicodeError):
            content = content.decode("utf-16").encode()
    content = content.removeprefix(BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.splitlines(keepends=True)


def decode(command: str, line: bytes) -> tuple[Source, Run]:
    """Parse a line, or raise `InputError` with words that follow "line N" in a message."""
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError):
        raise _foreign("it is not valid JSON") from None
    if not isinstance(fields, dict):
        raise _foreign("it is not a JSON object")
    version = _get(fields, "version", int, lambda number: number >= 1)
    if version > VERSION:
        raise InputError(f"has format {version}, and needs a newer qsma")
    writer = _get(fields, "command", str, _ANSWERS.__contains__)
    if writer != command:
        raise InputError(f"is a result of {writer}, not of {command}")
    file, path = (_get(fields, key, str, lambda name: "\0" not in name) for key in ("file", "path"))
    checks = [_check(command, check) for check in _get(fields, "checks", list)]
    run = Run(checks, _get(fields, "error", str | None), _get(fields, "seconds", int | float))
    return Source(file, path, _get(fields, "sha256", str | None)), run


def is_torn(line: bytes) -> bool:
    """Whether it is a line of results whose writing was cut short."""
    written = line.rstrip(b"\0")  # A power cut can leave zero bytes.
    if line.endswith(b"\n") or written[: len(_START)] != _START[: len(written)]:
        return False
    if _START in line[1:]:  # Several lines were joined, and dropping them would lose results.
        return False
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        return True
    return False


def _check(command: str, fields: Any) -> Check:
    return Check(
        _get(fields, "line", int | None),
        _get(fields, "answer", str, _ANSWERS[command].__contains__),
        _get(fields, "expected", str | None),
        _get(fields, "reason", str | None),
    )


def _get(fields: Any, key: str, kind: Any, is_valid: Callable[[Any], bool] | None = None) -> Any:
    if not isinstance(fields, dict) or key not in fields:
        raise _foreign(f'"{key}" is missing')
    value = fields[key]
    if not isinstance(value, kind) or (is_valid is not None and not is_valid(value)):
        shown = "a list or an object" if isinstance(value, list | dict) else json.dumps(value)[:40]
        raise _foreign(f'"{key}" cannot be {shown}')
    return value


def _foreign(cause: str) -> InputError:
    return InputError(f"is not a result of qsma: {cause}")
