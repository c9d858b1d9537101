"""SymPy's expressions as they are stored in a pickle of a result."""

from __future__ import annotations

from typing import Any


def pack(expression: Any) -> Any:
    return expression


def unpack(stored: Any) -> Any:
    return stored
