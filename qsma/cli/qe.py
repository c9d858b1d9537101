"""`qsma qe`."""

from typing import Any

from mcsat.terms.boolean import conjunction
from mcsat.terms.term import Term
from mcsat.work.limits import GaveUp
from qsma.cli.querying import Reply, run_query
from qsma.errors import InputError
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.reader import Reader
from qsma.queries.elimination import Approximation, require_consistent
from qsma.script.context import Context
from qsma.solver.solver import Solver

_APPROXIMATE = 3  # This is the exit status if only bounds are printed.


def qe(
    file: str,
    assume: list[str],
    approximate: bool,
    pretty: bool,
    language: str | None,
    **common: Any,
) -> int:
    def text(context: Context, term: Term) -> str:
        if language is not None:
            from qsma.script.claims import format_condition  # for a quick start

            return format_condition(context, term, language)
        if pretty:
            from qsma.languages.smtlib.pretty import pretty as infix  # for a quick start

            return infix(context.table, term)
        return Printer(context.table, context.symbols).term(term)

    def query(context: Context, solver: Solver) -> Reply:
        assumption = conjunction(context.table, [_assumption(context, each) for each in assume])
        require_consistent(solver, assumption)
        approximation = Approximation(solver, context.formula(), assumption)
        try:
            result = approximation.finish()
        except GaveUp as stop:
            if not approximate or stop.reason != "timeout":
                raise
            context.table.budget.limits.set_timeout(None)
            under, over = (text(context, each) for each in approximation.bounds())
            lines = f"under: {under}\nover: {over}" if pretty else f"(under {under})\n(over {over})"
            return Reply(lines, _APPROXIMATE, "timeout: these are bounds, and not an equivalent")
        return Reply(text(context, result))

    return run_query(file, "eliminating", query, **common)


def _assumption(context: Context, text: str) -> Term:
    try:
        reader = Reader(context.table.budget, text)
        expr = reader.next()
        if expr is None or reader.next() is not None:
            raise InputError("expected one formula")
        return context.elaborator().formula(expr)
    except InputError as error:
        raise InputError(f"in --assume {text!r}: {error}") from None
