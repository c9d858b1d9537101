"""Skolem functions: how the existential player wins."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.projection import by_projector
from mcsat.terms.boolean import (
    BOOL,
    TRUE,
    Not,
    conjunction,
    conjuncts,
    disjunction,
    disjuncts,
    ite,
    negate,
)
from mcsat.terms.equations import solve_definitions
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.linear import as_number
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import is_nonlinear, pinned
from mcsat.terms.operator import symbols
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.rational import ZERO
from mcsat.terms.term import Term, TermTable, Value, Variable, term_id
from mcsat.terms.walk import independent_groups, substitute, subterms
from mcsat.terms.words import width_of
from mcsat.work.limits import GaveUp
from qsma.game.polarity import quantified_subformulas
from qsma.methods.instantiation.dependence import dependence, is_only_division
from qsma.methods.instantiation.relaxation import bounds
from qsma.passes.purification import Purifier
from qsma.solver.solver import Solver

_Strategy = dict[Variable, Term]
_MOST_NUMERALS: Final = 100  # cases in which one stands in for a root; these might never end
_RESTATING_STEPS: Final = 1_000_000


@final
class Claim:
    """A formula read as `forall inputs. exists outputs. body`."""

    def __init__(self, table: TermTable, formula: Term) -> None:
        self.inputs = [v for v in free_variables(table, [formula]) if not is_uninterpreted(v.sort)]
        self.outputs: list[Variable] = []
        while (universal := _leading_universal(formula)) is not None:
            self.inputs.extend(universal.bound)
            formula = substitute(table, formula, {universal: universal.args[0]})
        while blocks := _positive_blocks(table, formula, set(self.outputs)):
            self.outputs.extend([variable for block in blocks for variable in block.bound])
            formula = substitute(table, formula, {block: block.args[0] for block in blocks})
        self.body = formula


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
    premise, goal = _premise_and_goal(table, claim.body, set(claim.outputs))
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


def _premise_and_goal(table: TermTable, body: Term, outputs: set[Variable]) -> tuple[Term, Term]:
    """Where a case without outputs holds, any outputs will do."""
    cases = disjuncts(body)
    input_only: list[Term] = []
    others: list[Term] = []
    for case in cases:
        (input_only if outputs.isdisjoint(free_variables(table, [case])) else others).append(case)
    return negate(disjunction(table, input_only)), disjunction(table, others)


def _synthesize(solver: Solver, claim: Claim, body: Term) -> Synthesis:
    result = _solve(solver, TRUE, claim.outputs, body)
    if isinstance(result, Model):
        return Synthesis(None, {x: result.value(x) for x in claim.inputs})
    return Synthesis(result, None)


def _solve(solver: Solver, region: Term, outputs: list[Variable], body: Term) -> _Strategy | Model:
    """Terms for the outputs, or inputs within `region` for which there are none."""
    table = solver.table
    premise, goal = _premise_and_goal(table, body, set(outputs))
    premise = conjunction(table, [region, premise])
    defined, goal = solve_definitions(table, outputs, goal)
    terms = {y: y.sort.constant(table, y.sort.default) for y in outputs}
    # Parts with no output in common are solved apart, or their cases would multiply.
    for part in independent_groups(table, conjuncts(goal), set(outputs)):
        result = _synthesize_part(solver, premise, conjunction(table, part), set(outputs))
        if isinstance(result, Model):
            return result
        terms.update(result)
    for y in outputs:
        if y in defined:
            terms[y] = _restated(solver, y, substitute(table, defined[y], dict(terms.items())))
    return terms


def _restated(solver: Solver, output: Variable, term: Term) -> Term:
    """A word that is defined by cases over wider ones may have a shorter term in its own width."""
    table, width = solver.table, width_of(output)
    parts = subterms(table, [term]) if width and term.branching else []
    if all(width_of(part) <= width for part in parts) or not _is_over_words(table, [term]):
        return term
    from qsma.queries.word_witness import learnt_witness, text_size  # for a quick start

    goal, found = output.sort.equal(table, output, term), [term]

    def learn() -> None:
        respond = _Responder(solver, goal, [output]).respond
        learnt = learnt_witness(solver, TRUE, goal, [output], respond)
        found.extend(learnt.values() if isinstance(learnt, dict) else [])

    table.budget.within(_RESTATING_STEPS, learn)
    return min(found, key=lambda each: text_size(table, each, {}))


@final
class _Responder:
    def __init__(self, solver: Solver, goal: Term, outputs: list[Variable]) -> None:
        self._solver = solver.sibling()
        self._solver.add(goal)
        self._outputs = outputs
        self._variables = free_variables(solver.table, [goal])
        self._inputs = sorted(set(self._variables).difference(outputs), key=term_id)

    def respond(self, challenge: Model) -> tuple[Term, _Strategy] | None:
        """A cube that implies the goal, and terms for the outputs that satisfy it at these
        inputs. None if there are no outputs for them."""
        solver, outputs = self._solver, self._outputs
        response = solver.check({x: challenge.value(x) for x in self._inputs}).model
        if response is None:
            return None
        point: dict[Term, Value] = {v: response.value(v) for v in self._variables}
        cube = solver.check(point, wants_reason=True).reason
        return cube, _solve_cube(solver.table, cube, outputs, response)


def _is_over_words(table: TermTable, formulas: list[Term]) -> bool:
    terms = subterms(table, formulas)
    return all(width_of(term) or term.sort is BOOL for term in terms)


def _synthesize_part(
    solver: Solver, premise: Term, goal: Term, all_outputs: set[Variable]
) -> _Strategy | Model:
    """Find outputs for an input that no case covers, generalise them to a new case, and repeat.
    The result is a model of the inputs if there are no outputs for it."""
    table = solver.table
    outputs = [variable for variable in free_variables(table, [goal]) if variable in all_outputs]
    challenger, responder = solver.sibling(), _Responder(solver, goal, outputs)
    if _is_over_words(table, [premise, goal]) and any(width_of(y) for y in outputs):
        from qsma.queries.word_witness import learnt_witness  # for a quick start

        learnt = learnt_witness(solver, premise, goal, outputs, responder.respond)
        if learnt is not None:
            return learnt
    challenger.add(premise)
    cases: list[tuple[Term, _Strategy]] = []
    numerals_left = _MOST_NUMERALS
    while (challenge := challenger.check().model) is not None:
        response = responder.respond(challenge)
        if response is None:
            return challenge
        guard, strategy = response
        if is_nonlinear(guard) and any(_is_other_numeral(term) for term in strategy.values()):
            numerals_left -= 1
            if numerals_left < 0:
                raise GaveUp("the witness is not a term: it would take too many constants")
        # The whole goal is the widest guard, but a guard must be free of quantifiers.
        guard = substitute(table, guard if goal.quantified else goal, dict(strategy.items()))
        cases.append((guard, strategy))
        challenger.add(negate(guard))
    terms = dict(cases.pop()[1]) if cases else {}
    for guard, strategy in reversed(_shortened(solver, premise, cases)):
        terms = {y: ite(table, guard, strategy[y], terms[y]) for y in outputs}
    return terms


def _is_other_numeral(term: Term) -> bool:
    return as_number(term) not in (None, ZERO)


def _shortened(
    solver: Solver, premise: Term, cases: list[tuple[Term, _Strategy]]
) -> list[tuple[Term, _Strategy]]:
    """Drop from each guard the conjuncts that the rest, and the failed guards before it, imply."""
    context = solver.sibling()
    context.add(premise)
    shortened: list[tuple[Term, _Strategy]] = []
    for guard, strategy in cases:
        kept, untried = [TRUE], conjuncts(guard)
        while untried:
            conjunct = untried.pop()
            if context.check(assumptions=[*kept, *untried, negate(conjunct)]).holds:
                kept.append(conjunct)
        shortened.append((conjunction(solver.table, kept), strategy))
        context.add(negate(guard))
    return shortened


def _solve_cube(table: TermTable, cube: Term, outputs: list[Variable], model: Model) -> _Strategy:
    """Terms for the outputs, over the inputs alone, that keep `cube` true in `model`."""
    if cube.symbols & symbols("Datatype"):
        return _solve_fields(table, cube, outputs, model)
    free = set(free_variables(table, [cube]))
    # An output that the cube lacks keeps the default, as no projector need know its sort.
    solved: dict[Term, Term] = {y: y.sort.constant(table, y.sort.default) for y in outputs}
    first_order: list[Term] = []
    for y in outputs:
        if y.sort is BOOL:
            solved[y] = BOOL.constant(table, model.value(y))
        elif y in free:
            first_order.append(y)
    for projector, variables in by_projector(table, first_order).items():
        solved.update(projector.witnesses(variables, conjuncts(cube), model))
    return {y: solved[y] for y in outputs}


def _solve_fields(table: TermTable, cube: Term, outputs: list[Variable], model: Model) -> _Strategy:
    """`_solve_cube` with datatypes: an output is built from fields, which are then solved for."""
    from mcsat.theories.datatypes.projector import Flattening  # for a quick start

    flat = Flattening(table, conjuncts(cube), model)
    flat.eliminate([each for each in flat.variables() if each in outputs], False)
    flat.name_kept_terms()
    built = flat.solutions()
    rest = [each for each in outputs if each not in built] + flat.fields
    solved = _solve_cube(table, conjunction(table, flat.literals), rest, model)
    terms: dict[Term, Term] = {y: substitute(table, t, flat.aliases) for y, t in solved.items()}
    return {y: substitute(table, built.get(y, y), terms) for y in outputs}


def _leading_universal(formula: Term) -> Exists | None:
    """In `premise => forall xs. rest`, with a premise that has no quantifier, the block of xs."""
    quantified = [case for case in disjuncts(formula) if case.quantified]
    if len(quantified) == 1 and isinstance(quantified[0], Not):
        block = quantified[0].args[0]
        return block if isinstance(block, Exists) else None
    return None


def _positive_blocks(table: TermTable, formula: Term, taken: set[Variable]) -> list[Exists]:
    """The outermost existential subformulas whose quantifiers can move to the front."""
    found = quantified_subformulas(formula)
    blocked: set[Term] = {term for term, positive in found if not positive}
    blocked.update(subterms(table, [term.args[0] for term, _ in found]))
    blocks: list[Exists] = []
    for term, _ in found:
        if term not in blocked and taken.isdisjoint(term.bound):
            taken.update(term.bound)
            blocks.append(term)
    return blocks
