"""Terms for the outputs of a goal that satisfy it at all inputs. This chooses the learner."""

from collections.abc import Callable
from functools import partial
from typing import cast

from mcsat.hints import Final
from mcsat.terms.arrays import ArraySort, constant_array
from mcsat.terms.boolean import TRUE, conjunction, conjuncts, disjunction, disjuncts, negate
from mcsat.terms.datatypes import Constructed, Constructor, construct
from mcsat.terms.equations import solve_definitions
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.linear import Constraint
from mcsat.terms.model import Model
from mcsat.terms.operator import symbols
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Sort, Term, TermTable, Variable, symbols_in
from mcsat.terms.walk import QuantifierRewriter, independent_groups, substitute, subterms
from mcsat.terms.words import width_of
from qsma.passes.pipeline import ROOTS
from qsma.synthesis import loop
from qsma.synthesis.cases import Cases, Respond, Terms
from qsma.synthesis.laws import DecisionList
from qsma.synthesis.oracles import Eliminate, Solver
from qsma.synthesis.responses import Responder
from qsma.synthesis.words import WordLearner, is_over_words, text_size

_NUMBERS: Final = symbols("Real")
_STEPS_TO_TRY: Final = 3_000_000  # This bounds work that would only make a result shorter.


class Synthesiser:
    def __init__(self, solver: Solver, eliminate: Eliminate) -> None:
        self._solver = solver
        self._table = solver.table
        self._eliminate = eliminate
        self._hidden: set[Variable] = set()  # These are solved for, but no term is wanted.

    def solve(self, region: Term, outputs: list[Variable], body: Term) -> Terms | Model:
        """Terms for the outputs, or inputs within `region` for which there are none."""
        table = self._table
        premise, goal = premise_and_goal(table, body, set(outputs))
        premise = conjunction(table, [region, premise])
        multipliers: list[Variable] = []
        if goal.quantified and goal.symbols & _NUMBERS:
            from qsma.synthesis.optimality import by_multipliers  # for a quick start

            goal, multipliers = by_multipliers(self._solver, goal, outputs)
        # No output may be defined by a multiplier, as the result has no terms for those.
        defined, goal = solve_definitions(table, [] if multipliers else outputs, goal)
        self._hidden, unknowns = set(multipliers), {*outputs, *multipliers}
        terms: Terms = {y: y.sort.constant(table, y.sort.default) for y in outputs}
        # Parts with no output in common are solved apart, or their cases would multiply.
        for literals in independent_groups(table, conjuncts(goal), unknowns):
            part = conjunction(table, literals)
            own: list[Term] = [each for each in free_variables(table, [part]) if each in unknowns]
            result = self._by_samples(premise, part, own) or self._by_cases(premise, part, own)
            if isinstance(result, Model):
                return result
            terms.update(result)
        for y in outputs:
            if y in defined:
                terms[y] = self._restated(y, substitute(table, defined[y], terms))
        return (
            self._with_exact_conditions(terms) if symbols_in([*terms.values()]) & ROOTS else terms
        )

    def _with_exact_conditions(self, terms: Terms) -> Terms:
        """Exported code rounds a root, so none may decide a comparison."""
        table = self._table
        atoms = [t for t in subterms(table, [*terms.values()]) if isinstance(t, Constraint)]
        plain: Terms = {a: self._eliminate(a, TRUE) for a in atoms if a.symbols & ROOTS}
        return {y: substitute(table, term, plain) for y, term in terms.items()}

    def _by_cases(self, premise: Term, goal: Term, outputs: list[Term]) -> Terms | Model:
        challenger, start = self._solver.sibling(premise), self._table.budget.spent()
        learner = Cases(self._table, self._responder(goal, outputs))
        unserved = loop.run(challenger.check, challenger.add, learner.learn)
        if unserved is not None:
            return unserved
        # Shortening a law may take twice as long as finding it, and a little more.
        steps = _STEPS_TO_TRY // 3 + 2 * (self._table.budget.spent() - start)
        cases = [
            (g, {y: t for y, t in terms.items() if y not in self._hidden})
            for g, terms in learner.cases
        ]
        is_widest = not goal.quantified or not self._hidden.isdisjoint(outputs)
        law = DecisionList(
            self._solver, self._eliminate, premise, None if is_widest else goal, cases
        )
        return law.terms(steps if self._solver.options.uses("simplifier") else 0)

    def _responder(self, goal: Term, outputs: list[Term]) -> Respond:
        return Responder(self._solver, self._eliminate, goal, outputs).respond

    def _by_samples(self, premise: Term, goal: Term, outputs: list[Term]) -> Terms | Model | None:
        """The result is None unless the goal is over words, and a few cases will do."""
        table, plain = self._table, list[Term]()
        if not is_over_words(table, [premise, goal]) or not any(map(width_of, outputs)):
            return None
        respond = self._responder(goal, outputs)
        # Samples are judged by evaluation, for which a quantifier has to go.
        rewrite = QuantifierRewriter(table, lambda block: self._eliminate(block, TRUE)).rewrite
        if not self._briefly(lambda: plain.extend(map(rewrite, [premise, goal]))):
            return None
        learner = WordLearner(table, plain[0], plain[1], outputs, respond)
        challenger = self._solver.sibling(plain[0])
        if learner.start(self._solver.options.seed):
            loop.run(lambda: challenger.check(None, learner.failure), lambda _: None, learner.learn)
        return learner.result

    def _restated(self, output: Term, term: Term) -> Term:
        """A word that is defined by cases over wider ones may have a shorter term in its width."""
        table, width, found = self._table, width_of(output), [term]
        parts = subterms(table, [term]) if width and term.branching else []

        def learn() -> None:
            learnt = self._by_samples(TRUE, output.sort.equal(table, output, term), [output])
            found.extend(learnt.values() if isinstance(learnt, dict) else [])

        if any(width_of(part) > width for part in parts):
            self._briefly(learn)
        return min(found, key=partial(text_size, table, known={}))

    def _briefly(self, work: Callable[[], None]) -> bool:
        return self._table.budget.within(_STEPS_TO_TRY, work)


def premise_and_goal(table: TermTable, body: Term, outputs: set[Variable]) -> tuple[Term, Term]:
    """Where a case without outputs holds, any outputs will do."""
    input_only: list[Term] = []
    others: list[Term] = []
    for case in disjuncts(body):
        (input_only if outputs.isdisjoint(free_variables(table, [case])) else others).append(case)
    return negate(disjunction(table, input_only)), disjunction(table, others)


def any_term(table: TermTable, sort: Sort) -> Term | None:
    """A term for the default value of `sort`, unless that holds an element of a declared sort."""
    if not is_uninterpreted(sort):
        return sort.constant(table, sort.default)
    if isinstance(sort, ArraySort):
        element = any_term(table, sort.element)
        return None if element is None else constant_array(table, sort, element)
    if not isinstance(sort.default, Constructed):
        return None

    def node(constructor: Constructor, args: list[Term]) -> Term | None:
        return construct(table, constructor, args) if all(args) else None

    return cast(Term | None, sort.default.fold(lambda _, part: any_term(table, part), node))
