"""Skolem functions: how the existential player wins."""

from __future__ import annotations

from functools import partial

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, TRUE, Ite, Not, conjunction, disjuncts, negate
from mcsat.terms.equations import solve_definitions
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.linear import EQ, compare, number
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import DIVISIONS, Quotient, pinned
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.rational import ZERO
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute
from mcsat.work.limits import GaveUp
from qsma.methods.instantiation.dependence import dependence, is_only_division
from qsma.methods.instantiation.relaxation import bounds
from qsma.passes.purification import Purifier
from qsma.queries.elimination import eliminate
from qsma.queries.prefixes import existential_prefix
from qsma.solver.solver import Solver
from qsma.synthesis.polishing import polish
from qsma.synthesis.witnesses import Synthesiser, premise_and_goal

_STEPS_TO_TRY = 300_000
_Strategy = dict[Variable, Term]


@final
class Claim:
    """A formula read as `forall inputs. exists outputs. body`."""

    def __init__(self, table: TermTable, formula: Term) -> None:
        self.inputs = [v for v in free_variables(table, [formula]) if not is_uninterpreted(v.sort)]
        while (universal := _leading_universal(formula)) is not None:
            self.inputs.extend(universal.bound)
            formula = substitute(table, formula, {universal: universal.args[0]})
        self.outputs, self.body = existential_prefix(table, formula)


@final
class Synthesis:
    """Either a term for each output, or values of the inputs at which the claim fails."""

    def __init__(self, terms: _Strategy | None, counterexample: dict[Variable, Value] | None):
        self.terms = terms
        self.counterexample = counterexample


def synthesize(solver: Solver, claim: Claim) -> Synthesis:
    """Witnesses or a counterexample, valid under every interpretation of the functions. Witnesses
    have functions and arrays only if none can do without. `solver` asserts the recursive
    definitions, if there are any: they must have a solution at a counterexample."""
    result = _synthesize_claim(solver, claim)
    if result.counterexample is not None:
        values = result.counterexample.items()
        require_solution(solver, [pinned(solver.table, x, value) for x, value in values])
    return result


def require_solution(solver: Solver, formulas: list[Term]) -> None:
    """Give up if the recursive definitions, which `solver` asserts, contradict `formulas`."""
    if solver.assertions() and not solver.check(assumptions=formulas).holds:
        raise GaveUp("a recursive definition has no solution")


def _synthesize_claim(solver: Solver, claim: Claim) -> Synthesis:
    table, body = solver.table, claim.body
    is_plain = not any(is_uninterpreted(each.sort) for each in claim.inputs + claim.outputs)
    if is_plain and not has_uninterpreted(body):
        return _synthesize(solver, claim, body)
    if is_plain:
        sufficient, necessary = bounds(table, body)
        result = _synthesize(solver, claim, sufficient)
        if result.terms is not None:
            return result
        result = _synthesize(solver, claim, necessary)
        if result.terms is None:
            return result
    terms = None if is_only_division(table, [body]) else _over_functions(solver, claim)
    if terms is None:
        raise dependence(table, [body])
    return Synthesis(terms, None)


def witnesses_within(
    solver: Solver, region: Term, outputs: list[Variable], goal: Term
) -> _Strategy:
    """Terms that satisfy `goal` throughout `region`, where it is known to have solutions."""
    terms = _solve(solver, region, outputs, goal)
    assert not isinstance(terms, Model), "the goal has no solution somewhere in its region"
    return terms


def _over_functions(solver: Solver, claim: Claim) -> _Strategy | None:
    """Takes the calls and reads that have no output for further inputs, if there are no others."""
    table = solver.table
    premise, goal = premise_and_goal(table, claim.body, set(claim.outputs))
    defined, goal = solve_definitions(table, claim.outputs, goal)
    rest = [each for each in claim.outputs if each not in defined]
    if any(is_uninterpreted(each.sort) for each in rest):
        return None
    purifier = Purifier(table)
    block = purifier.purified(exists(table, rest or [table.variable("idle", BOOL)], goal))
    if not isinstance(block, Exists) or has_uninterpreted(block):
        return None
    premise = conjunction(table, [premise, *purifier.definitions.values()])
    terms = _solve(solver, premise, rest, block.args[0])
    if isinstance(terms, Model):
        return None
    found: dict[Term, Term] = {y: substitute(table, terms[y], purifier.terms()) for y in rest}
    return {y: found.get(y) or substitute(table, defined[y], found) for y in claim.outputs}


def _synthesize(solver: Solver, claim: Claim, body: Term) -> Synthesis:
    result = _solve(solver, TRUE, claim.outputs, body)
    if isinstance(result, Model):
        return Synthesis(None, {x: result.value(x) for x in claim.inputs})
    return Synthesis(result, None)


def _solve(solver: Solver, region: Term, outputs: list[Variable], body: Term) -> _Strategy | Model:
    """Terms for the outputs, or inputs within `region` for which there are none."""
    result = Synthesiser(solver, partial(eliminate, solver)).solve(region, outputs, body)
    return result if isinstance(result, Model) else {y: result[y] for y in outputs}


def _leading_universal(formula: Term) -> Exists | None:
    """In `premise => forall xs. rest`, with a premise that has no quantifier, the block of xs."""
    quantified = [case for case in disjuncts(formula) if case.quantified]
    if len(quantified) == 1 and isinstance(quantified[0], Not):
        block = quantified[0].args[0]
        return block if isinstance(block, Exists) else None
    return None


def safe_quotients(solver: Solver, premise: Term, terms: list[Term]) -> set[Term]:
    """The quotients whose divisors are not zero wherever the premise holds and the terms use them,
    as far as that is quickly shown."""
    table, verdicts = solver.table, dict[Term, bool]()
    stack = [(each, [premise]) for each in terms]

    def walk() -> None:
        search = solver.sibling()
        while stack:
            table.budget.spend(5)
            term, path = stack.pop()
            if isinstance(term, Quotient) and verdicts.get(term, True):
                is_zero = compare(table, term.args[1], EQ, number(table, ZERO))
                verdicts[term] = not search.check(None, [*path, is_zero]).holds
            tests = [[], term.args[:1], [negate(term.args[0])]] if isinstance(term, Ite) else []
            for place, arg in enumerate(term.args):
                if arg.symbols & DIVISIONS:
                    stack.append((arg, path + tests[place] if tests else path))

    is_done = polish(table.budget, _STEPS_TO_TRY, walk)
    return {term for term, is_safe in verdicts.items() if is_safe and is_done}
