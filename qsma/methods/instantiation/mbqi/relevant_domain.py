"""The ground terms that are worth putting for a bound variable (Ge and de Moura, CAV 2009)."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.arrays import Select, Store
from mcsat.terms.boolean import BOOL
from mcsat.terms.datatypes import DatatypeSort, selection
from mcsat.terms.functions import Application, Apply, EqualitySort, is_uninterpreted
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Sort, Term, TermTable
from mcsat.terms.walk import substitute, subterms
from qsma.methods.instantiation.offsets import inverse, is_sum, neighbours
from qsma.passes.purification import scoped_terms


@final
class _Uses:
    """How a quantifier's body uses one of its variables."""

    def __init__(self) -> None:
        self.bounds: list[Term] = []  # The variable is compared with these ground terms.
        # A key has an argument's place, a hole for that argument, and the variable solved for it.
        self.places: dict[tuple[object, Term, Term], None] = {}


@final
class RelevantDomain:
    """It offers no term with a quantifier inside, since a model could not evaluate that."""

    def __init__(self, table: TermTable) -> None:
        self.by_sort: dict[Sort, list[Term]] = {}  # These are the ground terms of equality sorts.
        self._table = table
        self._seen: set[Term] = set()
        self._arguments: dict[object, dict[Term, None]] = {}  # This has the ground ones by place.
        self._uses: dict[Exists, dict[Term, _Uses]] = {}

    def note(self, formula: Term) -> None:
        """Collect the ground terms of a formula."""
        table = self._table
        terms = subterms(table, [formula])
        scoped = scoped_terms(terms)
        for term in terms:
            if term in self._seen:
                continue
            for place, argument in _places(term):
                if argument not in scoped:
                    self._arguments.setdefault(place, {})[argument] = None
            if term in scoped:
                continue
            self._seen.add(term)
            if isinstance(term.sort, EqualitySort) and not term.quantified:
                self.by_sort.setdefault(term.sort, []).append(term)
            if isinstance(term.sort, DatatypeSort) and not term.sort.cycle:
                selectors = [s for c in term.sort.constructors for s in c.selectors]
                terms += [selection(table, s, term) for s in selectors if is_uninterpreted(s.sort)]

    def prefer(self, term: Term, place: int) -> None:
        """Put a new term of an equality sort at this place among those of its sort."""
        self._seen.add(term)
        self.by_sort[term.sort].insert(place, term)

    def terms(self, formula: Exists, variable: Term) -> list[Term]:
        """The terms to try: first those that make an argument equal a ground one, then bounds."""
        table, sort = self._table, variable.sort
        if isinstance(sort, EqualitySort) or sort is BOOL:
            return self.by_sort.get(sort, [])
        if formula not in self._uses:
            self._uses[formula] = self._find_uses(formula)
        uses, terms = self._uses[formula][variable], list[Term]()
        for place, hole, value in uses.places:
            for argument in self._arguments.get(place, {}):
                term = argument if value is hole else substitute(table, value, {hole: argument})
                terms.append(term)
        terms += uses.bounds + [each for each in formula.free if each.sort is sort]
        return [each for each in terms if not each.quantified]

    def _find_uses(self, formula: Exists) -> dict[Term, _Uses]:
        table, free = self._table, set[Term](formula.free)
        uses: dict[Term, _Uses] = {each: _Uses() for each in formula.bound}
        for term in subterms(table, [formula]):
            is_comparison = term.sort is BOOL and not isinstance(term, Application)
            for variable in [each for each in term.args if each in uses and is_comparison]:
                for bound in neighbours(table, term, variable):
                    if free.issuperset(free_variables(table, [bound])):
                        uses[variable].bounds.append(bound)
            for place, argument in _places(term):
                if argument in uses:
                    uses[argument].places[place, argument, argument] = None
                summands = [each for each in argument.args if each in uses and is_sum(argument)]
                for variable in summands:
                    hole = table.variable("argument", argument.sort)
                    value = inverse(table, argument, variable, hole)
                    if value is not None and set(free_variables(table, [value])) <= free | {hole}:
                        uses[variable].places[place, hole, value] = None
        return uses


def _places(term: Term) -> list[tuple[object, Term]]:
    """The arguments of a call, a read or a store, each after its place."""
    if not isinstance(term, (Apply, Select, Store)):
        return []
    return [((term.args[0].sort, place), term.args[place]) for place in range(1, len(term.args))]
