"""Functions that an equation defines, perhaps recursively, and their values in a model."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import TRUE, And, Ite, conjunction, disjunction, negate
from mcsat.terms.functions import Apply, Computed, Mapping, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.operator import Operator
from mcsat.terms.quantifier import Exists
from mcsat.terms.reals import Irrational
from mcsat.terms.term import NO_ARGS, Sort, Term, TermTable, Value, Variable
from mcsat.terms.walk import Rewriter, substitute, subterms
from mcsat.work.limits import GaveUp, Incomparable

_DEEPEST: Final = 200_000  # At most so many calls may be nested in one evaluation.
CONSTANT: Final = Operator("value", "-> :", lambda term, values: term.value)


@final
class Constant(Term):
    """A value of one model, such as an element of a declared sort, which no other term denotes. It
    stands only in the definitions of that model, and never goes to an engine."""

    def __init__(self, value: Value, sort: Sort) -> None:
        super().__init__(CONSTANT, sort, NO_ARGS)
        self.value = value


def constant(table: TermTable, value: Value, sort: Sort) -> Term:
    """A term for any value of a model."""
    if not is_uninterpreted(sort) and not isinstance(value, Irrational):
        return sort.constant(table, value)
    # Whether two arrays are equal depends on the model, so only elements are shared by value.
    key = (CONSTANT, sort, value if type(value) is int else (id(value),))
    return table.find(key) or table.add(key, Constant(value, sort))


@final
class Definition:
    """`symbol(parameters) = body`. Only the body of a predicate may have quantifiers."""

    def __init__(self, symbol: Term, parameters: list[Term], body: Term) -> None:
        self.symbol = symbol
        self.parameters = parameters
        self.body = body
        self.is_recursive = False
        # Each call of a recursive function in the body is paired with its *guard*: a formula that
        # holds whenever the body's value depends on that call.
        self.calls: list[tuple[Term, Term]] = []

    def find_calls(self, table: TermTable, own: set[Term], earlier: set[Term]) -> None:
        """`own` are the functions of its own recursion, and `earlier` the other recursive ones."""
        terms = subterms(table, [self.body])
        ranks: dict[Term, int] = {}  # A term has 2 if it mentions `own`, else 1 if `earlier`.
        for term in terms:
            rank = 2 if term in own else 1 if term in earlier else 0
            ranks[term] = max([rank] + [ranks[arg] for arg in term.args])
        reasons: dict[Term, list[Term]] = {self.body: [TRUE]}
        self.calls = []
        for term in reversed(terms):
            if ranks[term] == 0 or not term.args:
                continue
            guard = disjunction(table, reasons[term])
            if isinstance(term, Apply) and ranks[term.args[0]] > 0:
                self.calls.append((guard, term))
            for place, arg in enumerate(term.args):
                conditions = [guard]
                if isinstance(term, And):  # The conjuncts of lower rank are evaluated first.
                    conditions += [each for each in term.args if ranks[each] < ranks[arg]]
                elif isinstance(term, Ite) and place > 0:
                    conditions.append(term.args[0] if place == 1 else negate(term.args[0]))
                reasons.setdefault(arg, []).append(conjunction(table, conditions))
        self.calls.reverse()


@final
class Expansion(Rewriter):
    """Replaces each call of a macro by its body, which must call no macro."""

    def __init__(self, table: TermTable, macros: dict[Term, Definition]) -> None:
        super().__init__(table)
        self._macros = macros

    def combine(self, term: Term, operands: list[Term]) -> Term:
        macro = self._macros.get(operands[0]) if isinstance(term, Apply) else None
        if macro is None:
            return super().combine(term, operands)
        arguments = dict(zip(macro.parameters, operands[1:], strict=True))
        return substitute(self.table, macro.body, arguments)


@final
class DefinedFunction(Computed):
    """The value of a defined function, given a model with the values of all that its body has."""

    def __init__(self, table: TermTable, definition: Definition, model: Model) -> None:
        self.table = table
        self.definition = definition
        self._model = model
        self._results: dict[Value, Value] = {}
        self._so_far = Mapping(self._results, definition.body.sort.default)
        self._environment: dict[Term, Value] | None = None

    def at(self, key: Value) -> Value:
        stack, waiting = [(self, key)], {(self, key)}
        while key not in self._results:
            function, point = stack[-1]
            needed = function._try(point)
            if needed is None:
                waiting.remove(stack.pop())
            elif needed in waiting or len(stack) > _DEEPEST:
                raise GaveUp(f"the evaluation of {self.definition.symbol!r} does not end")
            else:
                stack.append(needed)
                waiting.add(needed)
        return self._results[key]

    def _try(self, point: Value) -> tuple[DefinedFunction, Value] | None:
        """Work out the result at `point`, or else return a call that must be worked out first."""
        definition = self.definition
        arguments = dict(zip(definition.parameters, cast(tuple[Value, ...], point), strict=True))
        model = Model(self.table, self._free_values() | arguments)
        for guard, call in definition.calls:
            callee = self._model.value(call.args[0])
            if isinstance(callee, DefinedFunction) and model.holds(guard):
                key: Value = tuple([model.value(arg) for arg in call.args[1:]])
                if key not in callee._results:
                    return callee, key
        if definition.body.quantified:
            raise Incomparable(
                f"looking up {definition.symbol!r}, whose definition has a quantifier"
            )
        self._results[point] = model.value(definition.body)
        return None

    def inputs(self) -> dict[Term, Value]:
        """The values of all but the parameters in its body, among them the sizes of sorts."""
        values: dict[Term, Value] = {}
        terms = subterms(self.table, [self.definition.body])
        own = {v for term in terms if isinstance(term, Exists) for v in term.bound}
        for term in terms:
            for each in [term, *term.sort.cardinalities]:
                if (
                    isinstance(each, Variable)
                    and each not in self.definition.parameters
                    and each not in own
                ):
                    values[each] = self._model.value(each)
        return values

    def _free_values(self) -> dict[Term, Value]:
        """`inputs`, with each recursive function cut to its results so far, to avoid recursion."""
        if self._environment is None:
            environment = self.inputs()
            for each, value in environment.items():
                if isinstance(value, DefinedFunction) and value.definition.is_recursive:
                    environment[each] = value._so_far
            self._environment = environment
        return self._environment


def define_functions(table: TermTable, model: Model, definitions: list[Definition]) -> None:
    """Give the functions their values in `model`, in place of any that they have."""
    values: dict[Term, Value] = {d.symbol: DefinedFunction(table, d, model) for d in definitions}
    if values:
        model.revise(values, model.evaluated())


def is_easily_evaluated(model: Model) -> bool:
    """Recursion and quantifiers may take any time, and defined arrays cannot be compared."""
    for value in [model.value(each) for each in model.variables()]:
        if isinstance(value, DefinedFunction) and (
            value.definition.is_recursive or value.definition.body.quantified
        ):
            return False
        if isinstance(value, Mapping) and value.rest is not None:
            return False
    return True


def is_formula(value: Value) -> bool:
    """Whether it is a function or an array that is not constant but for finitely many points."""
    return isinstance(value, Computed) or (isinstance(value, Mapping) and value.rest is not None)
