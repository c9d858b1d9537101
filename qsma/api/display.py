"""Values and formulas as text and HTML of a bounded length."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, cast

from qsma.api.libraries import SYMPY, is_node, library_of
from qsma.languages.smtlib.syntax import format_integer

_LONGEST = 1000  # A formula or a value is cut off after this many characters.


def show(item: object) -> str:
    if is_node(item):
        from qsma.languages.pysmt.nodes import beginning  # for a quick start

        text = beginning(item, _LONGEST)
    elif isinstance(item, Fraction | int) and not isinstance(item, bool):
        text = "-" * (item < 0) + format_integer(abs(item.numerator))
        text += f"/{format_integer(item.denominator)}" if item.denominator != 1 else ""
    elif isinstance(item, tuple):
        text = "[" + ", ".join(map(show, item)) + "]"
    else:
        text = str(item)
    return text if len(text) <= _LONGEST else text[:_LONGEST] + "..."


def _latex(item: Any) -> str | None:
    """The LaTeX of a short SymPy expression, for a notebook to typeset; else None."""
    if library_of(item) != SYMPY or isinstance(item, type) or len(show(item)) > _LONGEST:
        return None
    return cast(str | None, item._repr_latex_())


def html_table(caption: str, rows: Iterable[tuple[object, object]]) -> str:
    from html import escape  # for a quick start

    def cell(item: object) -> str:
        nested = None if library_of(item) else getattr(type(item), "_repr_html_", None)
        latex = escape(_latex(item) or "")
        content = nested(item) if nested else latex or f"<code>{escape(show(item))}</code>"
        return f'<td style="text-align: left">{content}</td>'

    body = "".join(f"<tr>{cell(left)}{cell(right)}</tr>" for left, right in rows)
    head = f'<tr><th colspan="2" style="text-align: left">{escape(caption)}</th></tr>'
    return f"<table>{head if caption else ''}{body}</table>"
