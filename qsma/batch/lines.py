"""The format of a line of results. Every later release must go on reading each version."""

import json
from typing import Any

from qsma.batch.records import Check, Run, Source
from qsma.errors import InputError

VERSION = 1
_START = b'{"version": %d, "command": "' % VERSION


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


def decode(command: str, line: bytes) -> tuple[Source, Run]:
    """Raises `InputError` with what is wrong, as a predicate of the line."""
    try:
        fields = json.loads(line)
        version, writer = _get(fields, "version", int), fields.get("command")
        if version > VERSION:
            raise InputError(f"has format {version}, and needs a newer qsma")
        if version < 1:
            raise ValueError(version)
        if writer != command and writer in ("solve", "crosscheck"):
            raise InputError(f"is a result of {writer}, not of {command}")
        file, path = _get(fields, "file", str), _get(fields, "path", str)
        if writer != command or "\0" in file + path:
            raise ValueError(writer)
        checks = [_check(check) for check in _get(fields, "checks", list)]
        run = Run(checks, _get(fields, "error", str | None), _get(fields, "seconds", int | float))
        return Source(file, path, _get(fields, "sha256", str | None)), run
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError("is not a result of qsma") from None


def is_torn(line: bytes) -> bool:
    """Whether it is the beginning of one of our lines, and no more."""
    written = line.rstrip(b"\0")  # a power cut can leave zeros
    if line.endswith(b"\n") or written[: len(_START)] != _START[: len(written)]:
        return False
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        return True
    return False


def _check(fields: Any) -> Check:
    return Check(
        _get(fields, "line", int | None),
        _get(fields, "answer", str),
        _get(fields, "expected", str | None),
        _get(fields, "reason", str | None),
    )


def _get(fields: Any, key: str, kind: Any) -> Any:
    if not isinstance(fields[key], kind):
        raise TypeError(key)
    return fields[key]
