"""The terms of a witness or a strategy, to be evaluated or written as code."""

from __future__ import annotations

from collections.abc import Mapping
from typing import cast

from mcsat.limits import GaveUp
from mcsat.terms.functions import Apply, has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute, subterms
from qsma.api.values import PythonValue, from_python, to_python
from qsma.errors import GaveUpError, InputError, QsmaError
from qsma.languages.code.routine import Routine
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.reader import Reader
from qsma.script.context import Context


class Law:
    """Each use has a table of its own, for its budget, so no limit of the solver's outlasts it."""

    def __init__(self, table: TermTable, routine: Routine) -> None:
        self._table = table
        self._routine = routine

    def evaluate(self, given: Mapping[str, object], is_partial: bool) -> dict[str, PythonValue]:
        """If it `is_partial`, an output that needs a missing input is left out."""
        table, inputs = TermTable(), dict(self._routine.inputs)
        for name in given:
            if name not in inputs:
                raise InputError(
                    f"{name} is not an input; these are: {', '.join(inputs) or 'none'}"
                )
        values: dict[Term, Value] = {inputs[n]: from_python(inputs[n], v) for n, v in given.items()}
        model, results = Model(table, values.copy()), dict[str, PythonValue]()
        names = {variable: name for name, variable in self._routine.inputs}
        for name, term in self._routine.outputs:
            is_complete = len(values) == len(inputs) and not has_uninterpreted(term)
            missing = (
                [] if is_complete else [v for v in free_variables(table, [term]) if v not in values]
            )
            for variable in missing:
                if is_uninterpreted(variable.sort):
                    raise InputError(f"{name} depends on {variable.name}, which takes no value")
                if not is_partial:
                    raise InputError(f"{name} needs a value for {names[variable]}")
            if not missing:
                try:
                    results[name] = to_python(term.sort, model.value(term))
                except GaveUp as stop:
                    raise GaveUpError(stop.reason) from None
        return results

    def code(self, language: str, name: str) -> str:
        from qsma.languages.code.choice import code_for  # for a quick start

        return code_for(TermTable(), self._routine, language, name)

    def __reduce__(self) -> tuple[object, ...]:
        """As SMT-LIB text, in which the inputs are numbered: not every name can be quoted. A law
        with functions or arrays cannot be run, and unpickles as None."""
        table, routine = self._table, self._routine
        if any(has_uninterpreted(term) for _, term in routine.outputs):
            return type(None), ()
        table.budget.limits.set_timeout(None)
        numbered: dict[Term, Term] = {
            variable: table.variable(f"x{place}", variable.sort)
            for place, (_, variable) in enumerate(routine.inputs)
        }
        script = "".join(f"(declare-const {each} {each.sort.name})" for each in numbered.values())
        outputs = [
            (name, Printer(table).term(substitute(table, term, numbered)))
            for name, term in routine.outputs
        ]
        return _read, (script, [name for name, _ in routine.inputs], outputs, routine.summary)


def _read(
    script: str, names: list[str], outputs: list[tuple[str, str]], summary: str
) -> Law | None:
    """None if the text needs the declaration of a sort."""
    table = TermTable()
    context = Context(table)
    try:
        context.load(Reader(table.budget, script))
        terms = []
        for name, text in outputs:
            expr = Reader(table.budget, text).next()
            assert expr is not None
            terms.append((name, _total(table, context.elaborator().term(expr))))
    except QsmaError:
        return None
    variables = cast(list[Variable], list(context.symbols.of_origin("declared").values()))
    for name, variable in zip(names, variables, strict=True):
        variable.name = name
    return Law(table, Routine(list(zip(names, variables, strict=True)), terms, summary))


def _total(table: TermTable, term: Term) -> Term:
    """The text tests each divisor for zero. Reading it adds SMT-LIB's functions for that case all
    the same, which are the only functions in it, and are never reached."""
    calls = [each for each in subterms(table, [term]) if isinstance(each, Apply)]
    zeros: dict[Term, Term] = {call: call.sort.constant(table, call.sort.default) for call in calls}
    return substitute(table, term, zeros)
