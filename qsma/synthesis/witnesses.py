"""Terms for the outputs of a goal that satisfy it at all inputs. This chooses the learner."""

from collections.abc import Callable
from functools import partial
from typing import Protocol, Self, cast

from mcsat.hints import Final
from mcsat.projection import witnesses
from mcsat.terms.arrays import ArraySort, constant_array
from mcsat.terms.boolean import TRUE, conjunction, conjuncts, disjunction, disjuncts, negate
from mcsat.terms.datatypes import Constructed, Constructor, construct
from mcsat.terms.equations import solve_definitions
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.linear import as_number
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import is_nonlinear
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ZERO
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable
from mcsat.terms.walk import QuantifierRewriter, independent_groups, substitute, subterms
from mcsat.terms.words import width_of
from mcsat.work.caps import MOST_GUESSES
from mcsat.work.limits import GaveUp
from mcsat.work.options import Options
from qsma.game.game import Verdict
from qsma.synthesis import loop
from qsma.synthesis.cases import Case, Cases, Terms, decision_list
from qsma.synthesis.words import WordLearner, is_over_words, text_size

_STEPS_TO_TRY: Final = 1_000_000  # This bounds work that would only make a result shorter.


class Solver(Protocol):
    """This is what synthesis needs of the solver, which lies in a layer above."""

    table: TermTable
    options: Options

    def add(self, formula: Term) -> None: ...
    def sibling(self, *formulas: Term) -> Self: ...
    def check(
        self,
        assignment: dict[Term, Value] | None = ...,
        assumptions: list[Term] = ...,
        wants_reason: bool = ...,
    ) -> Verdict: ...


class Synthesiser:
    def __init__(self, solver: Solver, eliminate: Callable[[Term], Term]) -> None:
        self._solver = solver
        self._table = solver.table
        self._eliminate = eliminate

    def solve(self, region: Term, outputs: list[Variable], body: Term) -> Terms | Model:
        """Terms for the outputs, or inputs within `region` for which there are none."""
        table = self._table
        premise, goal = premise_and_goal(table, body, set(outputs))
        premise = conjunction(table, [region, premise])
        defined, goal = solve_definitions(table, outputs, goal)
        terms: Terms = {y: y.sort.constant(table, y.sort.default) for y in outputs}
        # Parts with no output in common are solved apart, or their cases would multiply.
        for literals in independent_groups(table, conjuncts(goal), set(outputs)):
            part = conjunction(table, literals)
            own: list[Term] = [each for each in free_variables(table, [part]) if each in terms]
            result = self._by_samples(premise, part, own) or self._by_cases(premise, part, own)
            if isinstance(result, Model):
                return result
            terms.update(result)
        for y in outputs:
            if y in defined:
                terms[y] = self._restated(y, substitute(table, defined[y], terms))
        return terms

    def _by_cases(self, premise: Term, goal: Term, outputs: list[Term]) -> Terms | Model:
        challenger = self._solver.sibling(premise)
        learner = Cases(self._table, _Responder(self._solver, goal, outputs).respond)
        unserved = loop.run(challenger.check, challenger.add, learner.learn)
        if unserved is not None:
            return unserved
        last = learner.cases.pop()[1] if learner.cases else {}
        return decision_list(self._table, self._shortened(premise, learner.cases), last)

    def _by_samples(self, premise: Term, goal: Term, outputs: list[Term]) -> Terms | Model | None:
        """The result is None unless the goal is over words, and a few cases will do."""
        table, plain = self._table, list[Term]()
        if not is_over_words(table, [premise, goal]) or not any(map(width_of, outputs)):
            return None
        respond = _Responder(self._solver, goal, outputs).respond
        # Samples are judged by evaluation, for which a quantifier has to go.
        rewrite = QuantifierRewriter(table, self._eliminate).rewrite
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

    def _shortened(self, premise: Term, cases: list[Case]) -> list[Case]:
        """Drop from each guard the conjuncts that the rest, and the failed guards, imply."""
        context, shortened = self._solver.sibling(premise), list[Case]()
        for guard, terms in cases:
            kept, untried = [TRUE], conjuncts(guard)
            while untried:
                conjunct = untried.pop()
                if context.check(None, [*kept, *untried, negate(conjunct)]).holds:
                    kept.append(conjunct)
            shortened.append((conjunction(self._table, kept), terms))
            context.add(negate(guard))
        return shortened

    def _briefly(self, work: Callable[[], None]) -> bool:
        return self._table.budget.within(_STEPS_TO_TRY, work)


class _Responder:
    def __init__(self, solver: Solver, goal: Term, outputs: list[Term]) -> None:
        self._solver = solver.sibling(goal)
        self._goal = goal
        self._outputs = outputs
        self._variables = free_variables(solver.table, [goal])
        self._numerals = 0  # So many cases have had a numeral stand in for a root.

    def respond(self, inputs: Model) -> Case | None:
        solver, outputs = self._solver, self._outputs
        response = solver.check({x: inputs.value(x) for x in self._variables if x not in outputs})
        model = response.model
        if model is None:
            return None
        cube = solver.check({v: model.value(v) for v in self._variables}, [], True).reason
        terms = witnesses(solver.table, outputs, conjuncts(cube), model)
        if is_nonlinear(cube) and any(as_number(t) not in (None, ZERO) for t in terms.values()):
            self._numerals += 1
            if self._numerals > MOST_GUESSES:
                raise GaveUp("the witness is not a term: it would take too many constants")
        # The whole goal is the widest guard, but a guard must be free of quantifiers.
        return cube if self._goal.quantified else self._goal, terms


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
