"""The forall-exists claim that a script makes, and the replies to it."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import negate
from mcsat.terms.functions import FunctionSort
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, Value, Variable, term_id
from mcsat.terms.words import width_of
from qsma.errors import InputError
from qsma.languages.smtlib.printer import Printer, require_visible
from qsma.languages.smtlib.syntax import Expr
from qsma.languages.smtlib.values import format_value
from qsma.queries.witness import Claim
from qsma.script.context import Context

_CALLED: Final = ("div", "mod", "to_int", "to_real", "ubv_to_int")  # so no parameter may hide them
# z3 allows these names for a bound variable, but not for the function that is its witness.
_BUILT_IN: Final = """abs to_real to_int is_int div mod rem implies ^ sin cos tan asin acos atan
    sinh cosh tanh asinh acosh atanh"""


def read_claim(context: Context, negated: bool | None) -> Claim:
    """The assertions or their negation. If `negated` is None, their form says which."""
    table, formula = context.table, context.formula()
    statements = [s for s in context.statements if s.quantified] or context.statements
    if negated is None:
        negated = bool(statements) and _is_written_negated(context.written(statements[-1]))
        constants = _constants(free_variables(table, [formula]))
        if not negated and constants and not Claim(table, formula).outputs:
            # (assert (forall (y) (not body))) denies that a y exists for all values of constants.
            refuted = Claim(table, negate(formula))
            negated = bool(refuted.outputs) and not refuted.body.quantified
    claim = Claim(table, negate(formula) if negated else formula)
    if not claim.outputs and claim.body.quantified:
        subject = "the negation of the assertions is" if negated else "the assertions are"
        raise InputError(f"{subject} not of the form (forall (...) (exists (...) body))")
    return claim


def format_witness(context: Context, claim: Claim, terms: dict[Variable, Term]) -> str:
    printer = Printer(context.table)
    inputs = _inputs(context, claim)
    if any(width_of(variable) for variable in inputs + claim.outputs):
        from qsma.languages.smtlib.bitvectors import FUNCTIONS  # for a quick start

        printer.reserve(list(FUNCTIONS))
    called = free_variables(context.table, list(terms.values()))
    for symbol in [each for each in called if isinstance(each.sort, FunctionSort)]:
        printer.name(symbol)  # so that it keeps its name
    has_arrays = any(each.sort.family == "Array" for each in inputs + claim.outputs)
    printer.reserve([*_CALLED, *context.symbols.members, *["select", "store"] * has_arrays])
    parameters = " ".join([f"({printer.name(x)} {x.sort.name})" for x in inputs])
    printer.reserve([*context.symbols.functions, *_BUILT_IN.split()])
    names = {y: printer.name(y) for y in sorted(claim.outputs, key=term_id)}
    bodies = {y: printer.term(terms[y]) for y in names}
    require_visible(" ".join(bodies.values()), context.symbols)
    lines = [f"(define-fun {names[y]} ({parameters}) {y.sort.name} {bodies[y]})" for y in names]
    return "\n".join(lines) or "; the claim holds, and needs no witness"


def format_counterexample(context: Context, claim: Claim, values: dict[Variable, Value]) -> str:
    printer, prefix = Printer(context.table), context.symbols.abstract_prefix
    pairs = [
        f" ({printer.name(x)} {format_value(values.get(x, x.sort.default), x.sort, prefix)})"
        for x in _inputs(context, claim)
    ]
    return "(counterexample" + "".join(pairs) + ")"


def _inputs(context: Context, claim: Claim) -> list[Variable]:
    """The parameters of a witness. Unused constants count too, so that the list is predictable."""
    declared = free_variables(context.table, list(context.symbols.of_origin("declared").values()))
    return _constants(declared + sorted(set(claim.inputs).difference(declared), key=term_id))


def _constants(variables: list[Variable]) -> list[Variable]:
    return [variable for variable in variables if not isinstance(variable.sort, FunctionSort)]


def _is_written_negated(expr: Expr) -> bool:
    """Only the syntax tells, as `(not (exists ...))` and `(forall ...)` become the same term."""
    negated = False
    while expr.items:
        head = expr.items[0]
        if head.is_word("let"):
            expr = expr.items[2]
        elif head.is_word("!") or (head.is_word("and") and len(expr.items) == 2):
            expr = expr.items[1]
        elif head.is_word("not"):
            expr, negated = expr.items[1], not negated
        else:
            break
    return negated
