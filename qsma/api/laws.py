"""The Skolem terms of a witness or a strategy, to be evaluated or written as code."""

from __future__ import annotations

from typing import Any, cast

from mcsat.terms.functions import Apply, has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute, subterms
from mcsat.work.limits import GaveUp
from qsma.api.keys import SymbolMap
from qsma.api.libraries import name_of
from qsma.api.pickles import packed, unpacked
from qsma.api.values import Conversion, PythonValue, from_python
from qsma.errors import GaveUpError, InputError, QsmaError
from qsma.languages.code.routine import Routine
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.reader import Reader
from qsma.script.context import Context


class Law:
    """Skolem terms. Each use gets a new table and budget, so no limit of the solver's applies."""

    def __init__(self, table: TermTable, routine: Routine, keys: list[Any] | None) -> None:
        """`keys` has the symbol of each input. An unversioned pickle has kept only their names."""
        self._table = table
        self._routine = routine
        self._keys = keys
        names = [name for name, _ in routine.inputs]
        variables = [variable for _, variable in routine.inputs]
        self._inputs = SymbolMap[Any, Variable](zip(keys or names, variables, strict=True))

    def evaluate(self, given: list[tuple[Any, object]], is_partial: bool) -> dict[int, PythonValue]:
        """The outputs by position. With `is_partial`, those that lack an input are left out."""
        table, inputs, values = TermTable(), self._inputs, dict[Term, Value]()
        for key, value in given:
            variable = self._input(key)
            values[variable] = from_python(variable, value)
        model, results = Model(table, values.copy()), dict[int, PythonValue]()
        names = {variable: name_of(key) for key, variable in inputs.items()}
        for place, (name, term) in enumerate(self._routine.outputs):
            is_complete = len(values) == len(inputs) and not has_uninterpreted(term)
            needed = [] if is_complete else free_variables(table, [term])
            missing = [each for each in needed if each not in values]
            for variable in missing:
                if is_uninterpreted(variable.sort):
                    raise InputError(f"{name} depends on {variable.name}, which takes no value")
                if not is_partial:
                    raise InputError(f"{name} needs a value for {names[variable]}")
            if not missing:
                try:
                    value = model.value(term)
                    results[place] = Conversion(table.budget).to_python(term.sort, value)
                except GaveUp as stop:
                    raise GaveUpError(stop.reason) from None
        return results

    def code(self, language: str, name: str) -> str:
        from qsma.languages.code.choice import code_for  # for a quick start

        return code_for(TermTable(), self._routine, language, name)

    def _input(self, key: Any) -> Variable:
        name = name_of(key)
        variable = self._inputs.get(name if self._keys is None else key)
        if variable is not None:
            return variable
        names = [str(name_of(each)) for each in self._inputs]
        if isinstance(name, str) and name in names:
            raise InputError(f"{name} is not an input, though another symbol of that name is")
        raise InputError(f"{name} is not an input; these are: {', '.join(names) or 'none'}")

    def state(self) -> tuple[Any, ...] | None:
        """Plain data for `restored`: SMT-LIB text, in which the inputs are numbered, as not every
        name can be quoted. A law with functions or arrays cannot be run, and has none."""
        table, routine = self._table, self._routine
        if any(has_uninterpreted(term) for _, term in routine.outputs):
            return None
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
        names = [name for name, _ in routine.inputs]
        return script, names, outputs, routine.summary, packed(self._keys)


def restored(
    script: str, names: list[str], outputs: list[tuple[str, str]], summary: str, keys: Any = None
) -> Law | None:
    """The law that `Law.state` stored, or None if its text needs the declaration of a sort."""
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
    inputs = list(zip(names, variables, strict=True))
    return Law(table, Routine(inputs, terms, summary), unpacked(keys))


_read = restored  # Unversioned pickles name it: see qsma/bridge.py.


def _total(table: TermTable, term: Term) -> Term:
    """`term` with a default value for each call. The only functions in it are those that reading
    adds for division by zero, and these are never reached, as the text tests each divisor."""
    calls = [each for each in subterms(table, [term]) if isinstance(each, Apply)]
    zeros: dict[Term, Term] = {call: call.sort.constant(table, call.sort.default) for call in calls}
    return substitute(table, term, zeros)
