"""The problem that a script stands for: that of its one check, or else the one at its end."""

from __future__ import annotations

from typing import NamedTuple

from mcsat.terms.term import Term
from qsma.api.language import Part
from qsma.languages.smtlib.symbols import Symbols
from qsma.languages.smtlib.syntax import Expr
from qsma.script.checks import Check
from qsma.script.context import Context

_AMBIGUOUS = (
    "the script is ambiguous: it has several checks, and this one differs from what it ends with. "
    "Pass a script with one check, or run them all with `qsma solve` or qsma.solve_many"
)


class Problem(NamedTuple):
    """A script as it stands at one of its commands."""

    parts: list[Part]
    axioms: list[Term]  # These define its recursive functions.
    symbols: Symbols
    has_objectives: bool
    datatypes: frozenset[object]
    declarations: str

    def formulas(self) -> set[Term]:
        return {*self.axioms, *(part.term for part in self.parts)}


class Problems:
    """Follows the checks of a script. It keeps only the first, and one that differs from that."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._first: Problem | None = None
        self._count = 0
        self._different: list[tuple[Expr, set[Term]]] = []

    def note_check(
        self, command: Expr, datatypes: frozenset[object], declarations: list[str]
    ) -> None:
        self._count += 1
        if len(self._different) == 2:  # One of the two must differ from the script's end.
            return
        context, check = self._context, Check(self._context, command)
        formulas = check.assertions()
        context.table.budget.spend(len(formulas))
        if not self._different or set(formulas) != self._different[0][1]:
            self._different.append((command, set(formulas)))
        if self._first is None:
            self._first = self._now(datatypes, declarations)
            for term, written in zip(check.assumptions, check.written, strict=True):
                self._first.parts.append(Part(term, written.render(), is_assumption=True))
            self._first.parts.extend(map(Part, formulas[len(formulas) - len(check.assignment) :]))

    def meant(self, datatypes: frozenset[object], declarations: list[str]) -> Problem:
        """The problem that the script stands for, once all of it has been read."""
        last = self._now(datatypes, declarations)
        differing = [command for command, each in self._different if each != last.formulas()]
        if self._count > 1 and differing:
            raise differing[0].error(_AMBIGUOUS)
        if self._count != 1 or self._first is None:
            return last
        # Later names are kept if nothing else has changed, so that other arguments can use them.
        first = self._first
        has_all_names = first.symbols.functions.items() <= last.symbols.functions.items()
        is_same = not differing and has_all_names and first.has_objectives <= last.has_objectives
        return last if is_same else first

    def _now(self, datatypes: frozenset[object], declarations: list[str]) -> Problem:
        context = self._context
        parts = [Part(s.formula, s.names[0] if s.names else None) for s in context.statements]
        symbols, has_objectives = context.symbols.copy(), bool(context.objectives)
        script = "\n".join(declarations)
        return Problem(parts, context.axioms(), symbols, has_objectives, datatypes, script)
