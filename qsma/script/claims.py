"""The forall-exists claim that a script makes, and the replies that give functions."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import TRUE, negate
from mcsat.terms.definitions import constant
from mcsat.terms.functions import FunctionSort, is_uninterpreted
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, Value, Variable, term_id
from mcsat.terms.words import width_of
from mcsat.work.options import Options
from qsma.errors import InputError
from qsma.languages.code.routine import CONDITION, STRATEGY, WITNESS, Routine
from qsma.languages.smtlib.pretty import pretty
from qsma.languages.smtlib.printer import Printer, require_visible
from qsma.languages.smtlib.syntax import Expr
from qsma.languages.smtlib.values import format_value
from qsma.languages.smtlib.writing import name_apart
from qsma.passes.pipeline import ROOTS
from qsma.queries.witness import Claim, safe_quotients
from qsma.script.context import Context
from qsma.solver.solver import Solver
from qsma.synthesis.witnesses import premise_and_goal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.queries.strategy import WinningStrategy

_NEGATED: Final = "the claim is taken to be the negation of the assertions"
_CALLED: Final = ("div", "mod", "to_int", "to_real", "ubv_to_int")  # No parameter may hide these.
# z3 allows these names for a bound variable, but not for the function that is its witness.
_BUILT_IN: Final = """abs to_real to_int is_int div mod rem implies ^ sin cos tan asin acos atan
    sinh cosh tanh asinh acosh atanh"""


def read_claim(context: Context, negated: bool | None) -> tuple[Claim, bool]:
    """The claim, and whether it is the negation of the assertions. If `negated` is None, their
    form says which."""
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
        hint = "; `qsma strategy` takes any form"
        raise InputError(f"{subject} not of the form (forall (...) (exists (...) body)){hint}")
    return claim, negated


def format_witness(
    context: Context, claim: Claim, terms: dict[Variable, Term], notation: str | None, negated: bool
) -> str:
    """The reply with a witness. `notation` is None for SMT-LIB, "pretty", or a language's name."""
    inputs, outputs = _inputs(context, claim), sorted(claim.outputs, key=term_id)
    if notation is not None and notation != "pretty":
        summary = f"{WITNESS}\n{_NEGATED.capitalize()}." if negated else WITNESS
        routine = _routine(context, inputs, {y: terms[y] for y in outputs}, summary)
        return _code(context, routine, notation, "witness")
    premise = premise_and_goal(context.table, claim.body, set(claim.outputs))[0]
    functions = [(y, inputs, terms[y]) for y in outputs]
    lines = _definitions(context, inputs, functions, notation, premise)
    text = "\n".join(lines) or "; the claim holds, and needs no witness"
    return text + _remark(negated, notation is not None)


def format_strategy(context: Context, strategy: WinningStrategy, notation: str | None) -> str:
    winner, terms = "exists" if strategy.exists_wins else "forall", strategy.terms
    name_apart(strategy.variables(), context.symbols.has_function)
    if notation is not None and notation != "pretty":
        routine = _routine(context, strategy.opposing, terms, STRATEGY.format(winner))
        return _code(context, routine, notation, "strategy")
    moves = [(y, strategy.earlier[y], term) for y, term in terms.items()]
    lines = _definitions(context, strategy.opposing, moves, notation, None)
    return "\n".join([f"winner: {winner}" if notation else f"; winner: {winner}", *lines])


def format_condition(context: Context, condition: Term, language: str) -> str:
    inputs = [(each.name, each) for each in constants_of(context)]
    routine = Routine(inputs, [("", condition)], CONDITION, is_condition=True)
    return _code(context, routine, language, "condition")


def format_counterexample(
    context: Context, claim: Claim, values: dict[Variable, Value], is_pretty: bool, negated: bool
) -> str:
    table, inputs = context.table, _inputs(context, claim)
    point = {x: values.get(x, x.sort.default) for x in inputs}
    if is_pretty and inputs:
        constants = {x: constant(table, value, x.sort) for x, value in point.items()}
        pairs = [f"{pretty(table, x)} = {pretty(table, each)}" for x, each in constants.items()]
        return "counterexample: " + ", ".join(pairs) + _remark(negated, True)
    printer, prefix = Printer(table), context.symbols.abstract_prefix
    pairs = [f" ({printer.name(x)} {format_value(point[x], x.sort, prefix)})" for x in inputs]
    return "(counterexample" + "".join(pairs) + ")" + _remark(negated, is_pretty)


def _remark(negated: bool, is_pretty: bool) -> str:
    """A note that the claim is negated. It goes last, as a program may read only the first line."""
    return f"\n{'' if is_pretty else '; '}{_NEGATED}" if negated else ""


def constants_of(context: Context) -> list[Variable]:
    """The declared constants that can take a value. Unused ones count, for a predictable list."""
    declared = free_variables(context.table, list(context.symbols.of_origin("declared").values()))
    return [each for each in declared if not is_uninterpreted(each.sort)]


def _routine(
    context: Context, inputs: list[Variable], terms: dict[Variable, Term], summary: str
) -> Routine:
    name_apart([*inputs, *terms], context.symbols.has_function)
    return Routine([(x.name, x) for x in inputs], [(y.name, t) for y, t in terms.items()], summary)


def _code(context: Context, routine: Routine, language: str, name: str) -> str:
    from qsma.languages.code.choice import code_for  # for a quick start

    return code_for(context.table, routine, language, name).rstrip()


def _definitions(
    context: Context,
    inputs: list[Variable],
    functions: list[tuple[Variable, list[Variable], Term]],
    notation: str | None,
    premise: Term | None,
) -> list[str]:
    """A line for each output with its parameters and its term. The lines of a witness, which has a
    `premise`, may follow the script, so there no output takes the name of one of its symbols."""
    table, outputs = context.table, [output for output, _, _ in functions]
    if notation is not None:
        name_apart([*inputs, *outputs], context.symbols.has_function)
        heads = [
            pretty(table, y) + (f"({', '.join([pretty(table, x) for x in xs])})" if xs else "")
            for y, xs, _ in functions
        ]
        terms = [term for _, _, term in functions]
        safe = safe_quotients(Solver(table, Options()), premise or TRUE, terms)
        return [f"{head} = {pretty(table, t, safe)}" for head, t in zip(heads, terms, strict=True)]
    printer = Printer(table)
    if any(width_of(variable) for variable in inputs + outputs):
        from qsma.languages.smtlib.bitvectors import FUNCTIONS  # for a quick start

        printer.reserve(list(FUNCTIONS))
    called = free_variables(table, [term for _, _, term in functions])
    for symbol in [each for each in called if isinstance(each.sort, FunctionSort)]:
        printer.name(symbol)  # It is named first, so that it keeps its name.
    has_roots = any(term.symbols & ROOTS for _, _, term in functions)
    has_arrays = any(each.sort.family == "Array" for each in inputs + outputs)
    printer.reserve(
        [
            *_CALLED,
            *["sqrt"] * has_roots,
            *context.symbols.members,
            *["select", "store"] * has_arrays,
        ]
    )
    parameters = {x: f"({printer.name(x)} {x.sort.name})" for x in inputs}
    printer.reserve([*(context.symbols.functions if premise else []), *_BUILT_IN.split()])
    names = [printer.name(y) for y in outputs]
    bodies = [printer.term(term) for _, _, term in functions]
    require_visible(" ".join(bodies), context.symbols)
    return [
        f"(define-fun {name} ({' '.join([parameters[x] for x in xs])}) {y.sort.name} {body})"
        for name, (y, xs, _), body in zip(names, functions, bodies, strict=True)
    ]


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
