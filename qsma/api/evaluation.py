"""The value of any term in a model that the user holds."""

from __future__ import annotations

from threading import RLock
from typing import Any, NamedTuple, cast

from mcsat.terms.arrays import declared_sorts
from mcsat.terms.boolean import BOOL, TRUE, conjunction, negate
from mcsat.terms.definitions import is_formula
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import subterms
from mcsat.work.limits import GaveUp
from mcsat.work.options import Options
from qsma.api.arguments import Arguments
from qsma.api.defined_functions import dependencies
from qsma.api.values import Conversion, PythonValue
from qsma.solver.solver import Solver


class Background(NamedTuple):
    """What it takes to evaluate terms, besides the values of a model's keys. It is plain data."""

    declarations: list[str]  # For text, these scripts declare and define its names.
    sorts: dict[str, str]  # For text, these are the sorts of keys that no script declares.
    # A model also settles division by zero, selectors of other constructors, the sizes of declared
    # sorts, and some recursive functions. The keys are `implicit_key`s. None means unrecorded.
    implicit: dict[tuple[str, str], Any] | None


class Evaluator:
    """A model of the engine, with the symbols as they were when it was found.

    It shares its table of terms with the solver that found it, so it takes that solver's `lock`.
    """

    def __init__(self, arguments: Arguments, model: Model, lock: RLock) -> None:
        self._arguments = arguments
        self._table = arguments.table
        self._model = model
        self._lock = lock
        self._satisfied = set(arguments.language.definitions())
        self._newest = self._table.variable("", BOOL).id  # Later variables are not in the model.

    def evaluate(self, argument: object, timeout: float | None) -> PythonValue:
        table = self._table
        with self._lock:
            arguments = self._arguments.fork()
            arguments.start(timeout)
            with arguments.working():
                part = arguments.read_query(argument)
                value = self._value(arguments, part.term)
                return Conversion(table.budget).to_python(part.sort or part.term.sort, value)

    def background(self) -> Background:
        implicit: dict[tuple[str, str], Any] = {}
        with self._lock:
            self._arguments.start(None)
            # A recursive definition may have several solutions, as `c = c` has, so the choice is
            # stored. A function with a unique solution has a formula, which can be derived again.
            recursive = self._arguments.language.recursive_symbols()
            chosen = [each for each in recursive if not is_formula(self._model.value(each))]
            for each in cast(list[Variable], self._model.variables()):
                if each.id == 0 or each in chosen:
                    value = self._model.value(each)
                    if each.sort.family != "Cardinal":
                        value = Conversion(self._table.budget).to_python(each.sort, value)
                    implicit[implicit_key(each)] = value
        return Background(self._arguments.language.declarations(), {}, implicit)

    def _value(self, arguments: Arguments, term: Term) -> Value:
        """The value of a term that `arguments` has read."""
        table, language = self._table, arguments.language
        axioms = self._needed(language.definitions(), term)
        values = self._values(arguments, inputs_of(table, [term, *axioms]))
        model = Model(table, dependencies(values.values()) | values)
        for root in [term, *axioms]:
            model = language.extended(model, root)
        if axioms:
            self._satisfy(model, axioms, values)
        return Solver(table, Options()).evaluate(term, model)

    def _values(self, arguments: Arguments, variables: list[Variable]) -> dict[Term, Value]:
        """The values of those of `variables` that the model has."""
        return {each: self._model.value(each) for each in variables if each.id < self._newest}

    def _needed(self, axioms: list[Term], term: Term) -> list[Term]:
        """Of the axioms that the model is not known to satisfy, those that bear on `term`."""
        table, needed = self._table, list[Term]()
        pending = {a: free_variables(table, [a]) for a in axioms if a not in self._satisfied}
        reached = set(free_variables(table, [term])) if pending else set()
        while found := [a for a, variables in pending.items() if not reached.isdisjoint(variables)]:
            table.budget.spend(len(pending))
            needed += found
            reached.update(variable for axiom in found for variable in pending.pop(axiom))
        return needed

    def _satisfy(self, model: Model, axioms: list[Term], fixed: dict[Term, Value]) -> None:
        """Give values to new symbols: recursive functions, and those with SymPy's assumptions."""
        from qsma.passes.macros import Definitions  # for a quick start

        table, solver = self._table, Solver(self._table, Options())

        def is_valid(formula: Term) -> bool:
            return not solver.check(assumptions=[negate(formula)]).holds

        definitions = Definitions(table, is_valid, False)
        rest = conjunction(table, definitions.apply(axioms))
        definitions.restore(model)
        if rest is TRUE:
            return
        variables = free_variables(table, [rest])
        given: dict[Term, Value] = {each: fixed[each] for each in variables if each in fixed}
        found = None if has_uninterpreted(rest) else solver.check(given, [rest]).model
        if found is None:
            raise GaveUp("no value is known that satisfies the definition of a symbol")
        model.revise({each: found.value(each) for each in variables}, model.evaluated())


def inputs_of(table: TermTable, terms: list[Term]) -> list[Variable]:
    """The variables that the values of `terms` depend on, among them the sizes of sorts."""
    parts = subterms(table, terms)
    parts += [variable for each in parts if isinstance(each, Exists) for variable in each.bound]
    return free_variables(table, terms) + [each.cardinality for each in declared_sorts(parts)]


def implicit_key(variable: Variable) -> tuple[str, str]:
    """A name for a variable that is no key of the model. It is the same in every process."""
    return variable.name, variable.sort.name
