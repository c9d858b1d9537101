"""A decision list as a person would write it: few cases, and short guards."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL, TRUE, Ite, conjunction, disjunction, negate
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, Value, symbols_in
from mcsat.terms.walk import substitute, subterms
from qsma.passes.pipeline import ROOTS
from qsma.synthesis.cases import Case, Terms, decision_list
from qsma.synthesis.oracles import Eliminate, Solver
from qsma.synthesis.polishing import polish


class DecisionList:
    """Invariant: within the premise, each guard implies that its terms satisfy the goal, and some
    guard holds. So the cases may be tried in any order, and work may stop at any time."""

    def __init__(
        self,
        solver: Solver,
        eliminate: Eliminate,
        premise: Term,
        goal: Term | None,
        cases: list[Case],
    ) -> None:
        """`goal` is given only if the terms of a case may serve beyond its guard."""
        self._solver = solver
        self._table = solver.table
        self._eliminate = eliminate
        self._premise = premise
        self._goal = goal
        self._cases = cases
        self._settled: list[
            Case
        ] = []  # These come first, and the invariant is for where they fail.

    def terms(self, steps: int) -> Terms:
        """The law, after about so many steps have been spent on each way to shorten it."""
        self._merge()
        for stage in (
            (self._drop_covered, self._shorten_guards, self._shorten_terms) if steps else ()
        ):
            polish(self._table.budget, steps, stage)
        cases = self._settled + self._cases
        return decision_list(self._table, cases[:-1], cases[-1][1] if cases else {})

    def _merge(self) -> None:
        """Join the cases that have the same terms."""
        groups: dict[frozenset[tuple[Term, Term]], list[Case]] = {}
        for case in self._cases:
            groups.setdefault(frozenset(case[1].items()), []).append(case)
        self._cases = [
            (disjunction(self._table, [guard for guard, _ in group]), group[0][1])
            for group in groups.values()
        ]

    def _drop_covered(self) -> None:
        """Drop each case that the others cover. The first cases tend to be at special points."""
        table, search = self._table, self._solver.sibling(self._premise)
        for terms in [each for _, each in self._cases if len(self._cases) > 1]:
            [case] = [each for each in self._cases if each[1] is terms]
            others = [each for each in self._cases if each is not case]
            alone = [negate(guard) for guard, _ in others]
            model = search.check(None, alone).model
            if model is None:
                self._cases = others
            elif self._goal is not None:
                self._hand_over(self._goal, case, model, conjunction(table, alone))

    def _hand_over(self, goal: Term, case: Case, model: Model, region: Term) -> None:
        """A guard may be narrower than the goal allows. So give `region`, where only `case` holds
        and `model` is, to another case whose terms serve there too."""
        table, others = self._table, [each for each in self._cases if each is not case]
        for place, (guard, terms) in enumerate(others):
            if symbols_in(list(terms.values())) & ROOTS:  # Its guard says that they exist.
                continue
            instance = substitute(table, goal, terms)
            point: dict[Term, Value] = {
                v: model.value(v) for v in free_variables(table, [instance])
            }
            search = self._solver.sibling(negate(instance))
            if search.check(point).holds or search.check(None, [self._premise, region]).holds:
                continue
            others[place] = (
                disjunction(table, [guard, conjunction(table, [case[0], region])]),
                terms,
            )
            self._cases = others
            return

    def _shorten_guards(self) -> None:
        """Where a later case holds too, a guard may hold or not. Where an earlier one does, or the
        premise does not, it may be anything."""
        table = self._table
        left = self._premise
        if left.quantified and len(self._cases) > 1:
            left = self._eliminate(left, TRUE)
        self._cases = sorted(self._cases, key=lambda case: len(subterms(table, [case[0]])))
        while len(self._cases) > 1:
            (guard, terms), *later = self._cases
            either = conjunction(table, [guard, disjunction(table, [each for each, _ in later])])
            shorter = self._eliminate(guard, conjunction(table, [left, negate(either)]))
            left = conjunction(table, [left, negate(shorter)])
            self._settled, self._cases = [*self._settled, (shorter, terms)], later

    def _shorten_terms(self) -> None:
        """Settle the order, and drop each branch of a term that its case never takes."""
        table, search = self._table, self._solver.sibling(self._premise)
        self._settled, self._cases = self._settled + self._cases, []
        for place, (guard, terms) in enumerate(self._settled):
            context = [negate(each) for each, _ in self._settled[:place]]
            context += [guard] * (place + 1 < len(self._settled))
            known: dict[Term, Term] = {}
            for term in subterms(table, [each for each in terms.values() if each.branching]):
                for holds in (
                    (True, False) if isinstance(term, Ite) and term.args[0] not in known else ()
                ):
                    test = term.args[0] if holds else negate(term.args[0])
                    if not search.check(None, [*context, negate(test)]).holds:
                        known[term.args[0]] = BOOL.constant(table, holds)
            self._settled[place] = guard, {y: substitute(table, t, known) for y, t in terms.items()}
