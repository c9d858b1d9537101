"""One of our models as a `z3.ModelRef`."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from typing import Any, cast

import z3

from mcsat.terms.datatypes import Selector
from mcsat.terms.definitions import DefinedFunction
from mcsat.terms.functions import FunctionSort, Mapping
from mcsat.terms.model import Model as EngineModel
from mcsat.terms.nonlinear import is_by_zero
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, Value, Variable
from mcsat.work.limits import GaveUp
from qsma.api.arguments import Arguments
from qsma.api.evaluation import Evaluator
from qsma.api.workspace import Workspace
from qsma.api.z3_language import Z3Language
from qsma.errors import InputError
from qsma.languages.z3py.declarations import Declarations
from qsma.languages.z3py.values import Values
from qsma.languages.z3py.writing import converted
from qsma.z3py.errors import as_z3_errors, not_offered

_BY_ZERO = {"/": "(/0 0.0 0.0)", "div": "(div0 0 0)", "mod": "(mod0 0 0)"}  # z3 has these by name.


class Solution(Evaluator):
    """A model of the engine, which evaluates z3's expressions to z3's values."""

    def __init__(self, space: Workspace, model: EngineModel, timeout: float | None) -> None:
        """Each evaluation may take `timeout` seconds."""
        self._timeout = timeout
        arguments = space.fork()
        super().__init__(arguments, arguments.language.renumbered(model, []), space.lock)
        self._symbols = _symbols(arguments)
        self._written = Values(self._symbols, model)
        self._updates: dict[Any, Value] = {}  # The keys are z3's declarations.
        self._completed: set[Any] = set()  # We have given these symbols their default values.
        self._declared = self._symbols.sorts.declared()
        self.context = self._symbols.context

    def fill(self, target: Any) -> None:
        """Give z3's empty model all our values, so that z3's evaluation agrees with ours."""
        symbols, model, written = self._symbols, self._model, self._written
        with self._lock:
            self._arguments.start(None)
            for each in symbols.by_name.values():
                written.interpret(target, symbols.originals[each], model.value(each), each.sort)
            selectors = {
                each.elsewhere(): declaration
                for each, declaration in symbols.sorts.functions.items()
                if isinstance(each, Selector)
            }
            for each in cast(list[Variable], model.variables()):
                if each in selectors and model.value(each) != each.sort.default:
                    written.interpret(target, selectors[each], model.value(each), each.sort)
                elif (
                    is_by_zero(each)
                    and each.name in _BY_ZERO
                    and model.value(each) != each.sort.default
                ):
                    self._interpret_by_zero(target, each)

    def has_recursion(self) -> bool:
        """Whether the value of one of the user's functions is a recursive definition."""
        values = map(self._model.value, self._symbols.by_name.values())
        return any(isinstance(f, DefinedFunction) and f.definition.is_recursive for f in values)

    def universes(self) -> dict[Any, list[Any]]:
        """The elements of each declared sort, by z3's sort."""
        sorts = self._symbols.sorts
        with self._lock:
            return {sorts.write(each): self._written.universe(each) for each in self._declared}

    def value(self, expression: Any, target: Any, completes: bool) -> Any:
        """The value of `expression`, or None if that takes z3's rewriting: it has a symbol that
        `target` lacks, or is beyond qsma. With `completes`, such symbols get values instead."""
        with self._lock:
            try:
                arguments, term = self._read(expression)
                if not self._complete(_symbols(arguments), term, target, completes):
                    return None
                value = self._value(arguments, term)
                return converted(self._written.write(value, term.sort), expression.sort())
            except InputError:
                return None
            except GaveUp as stop:
                if self._table.budget.limits.stopped:
                    raise z3.Z3Exception(f"the evaluation has stopped: {stop.reason}") from None
                return None

    def updated(self, declaration: Any, expression: Any) -> Solution:
        """A solution like this one, in which a constant has the value of `expression`."""
        other = copy(self)
        with self._lock:
            other._updates = self._updates | {declaration: self._value(*self._read(expression))}
        return other

    def _complete(self, symbols: Declarations, term: Term, target: Any, may_add: bool) -> bool:
        """Whether we know the value in `target` of each symbol, after any that we may add."""
        for each in free_variables(self._table, [term]):
            if each.id < self._newest or symbols.by_name.get(each.name) is not each:
                continue
            declaration = symbols.originals[each]
            if may_add and not _has(target, declaration):
                self._written.interpret(target, declaration, each.sort.default, each.sort)
                self._completed.add(declaration)
            is_ours = declaration in self._completed or declaration in self._updates
            if not is_ours or not _has(target, declaration):
                return False
        return True

    def _read(self, expression: Any) -> tuple[Arguments, Term]:
        arguments = self._arguments.fork()
        arguments.start(self._timeout)
        return arguments, arguments.read_query(expression).term

    def _values(self, arguments: Arguments, variables: list[Variable]) -> dict[Term, Value]:
        values, originals = super()._values(arguments, variables), _symbols(arguments).originals
        for each in variables if self._updates else []:
            if each in originals and originals[each] in self._updates:
                values[each] = self._updates[originals[each]]
        return values

    def _interpret_by_zero(self, target: Any, symbol: Variable) -> None:
        """Our function takes the dividend, and z3's also takes the zero."""
        call = _BY_ZERO[symbol.name]
        [formula] = z3.parse_smt2_string(f"(assert (= {call} {call}))", ctx=self.context)
        declaration = formula.arg(0).decl()
        sort, ours = cast(FunctionSort, symbol.sort).result, self._model.value(symbol)
        assert isinstance(ours, Mapping)
        entries: dict[Value, Value] = {
            (*cast(tuple[Value], key), sort.default): item for key, item in ours.entries.items()
        }
        theirs = Mapping(entries, ours.default)
        self._written.interpret(target, declaration, theirs, FunctionSort([sort, sort], sort))


class Model(z3.ModelRef):
    """z3 holds the values. Terms are evaluated by qsma, as z3 would not know the universes."""

    def __init__(self, solution: Solution, source: Any = None, context: Any = None) -> None:
        """Make the model of `solution`, or else a copy of `source` in `context`."""
        context = context or solution.context
        if source is None:
            super().__init__(z3.Z3_mk_model(context.ref()), context)
            solution.fill(self)
        else:
            made = z3.Z3_model_translate(source.ctx.ref(), source.model, context.ref())
            super().__init__(made, context)
        self._solution = solution
        # The solution evaluates in its own context, so a translated model keeps a twin there.
        self._home = None if context is solution.context else Model(solution, self)

    def eval(self, t: Any, model_completion: bool = False) -> Any:
        if not z3.is_expr(t):
            raise z3.Z3Exception(f"an expression is expected, not {type(t).__name__}")
        if t.ctx is not self.ctx:
            raise z3.Z3Exception("the expression and the model belong to different contexts")
        if self._home is not None:
            value = self._home.eval(t.translate(self._home.ctx), model_completion)
            return value.translate(self.ctx)
        if z3.is_const(t) and _has(self, t.decl()):
            return self.get_interp(t)
        value = self._solution.value(t, self, model_completion)
        if value is not None:
            return value
        if not self._solution.has_recursion():
            return super().eval(t, model_completion)
        # z3 would unfold a recursive function for ever, so only the constants get their values.
        constants = [(each(), self[each]) for each in self.decls() if not each.arity()]
        return z3.simplify(z3.substitute(t, constants))

    def num_sorts(self) -> int:
        return len(self._solution.universes())

    def get_sort(self, idx: int) -> Any:
        return moved(list(self._solution.universes())[idx], self.ctx)

    def get_universe(self, s: Any) -> Any:
        for sort, elements in self._solution.universes().items():
            if moved(sort, self.ctx).eq(s):
                return vector([moved(each, self.ctx) for each in elements], self.ctx)
        return None

    def update_value(self, x: Any, value: Any) -> None:
        declaration = x.decl() if z3.is_expr(x) else x
        if declaration.arity():
            not_offered("ModelRef.update_value for a function")()
        value = declaration.range().cast(value)
        if self._home is not None:
            context = self._home.ctx
            self._home.update_value(declaration().translate(context), value.translate(context))
        else:
            with as_z3_errors():
                self._solution = self._solution.updated(declaration, value)
        z3.Z3_add_const_interp(self.ctx.ref(), self.model, declaration.ast, value.as_ast())

    def translate(self, target: Any) -> Model:
        return Model((self if self._home is None else self._home)._solution, self, target)

    project = not_offered("ModelRef.project", "use the generalization of qsma.solve")
    project_with_witness = not_offered("ModelRef.project_with_witness", "use qsma.witness")


def moved(expression: Any, context: Any) -> Any:
    return expression if expression.ctx is context else expression.translate(context)


def vector(expressions: Iterable[Any], context: Any) -> Any:
    result = z3.AstVector(ctx=context)
    for each in expressions:
        result.push(each)
    return result


def _symbols(arguments: Arguments) -> Declarations:
    return cast(Z3Language, arguments.language).symbols


def _has(model: Any, declaration: Any) -> bool:
    return bool(z3.Z3_model_has_interp(model.ctx.ref(), model.model, declaration.ast))
