"""Exact projection of a polyhedron, by the convex hull method (Lassez and Lassez).

Each call of MBU gives one piece of a cube's projection, and a convex set can take exponentially
many pieces. So each call on a large or recurring cube also spends bounded work on the whole
projection, resuming where the last stopped. That depends on no model, so the basis stays finite.
"""

from __future__ import annotations

from mcsat.hints import Final, Iterator, final
from mcsat.terms.boolean import TRUE, atom_of
from mcsat.terms.linear import EQ, GE, Constraint, constraint
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, term_id
from mcsat.theories.arithmetic.linear.double_description import Cone, Facet, Vector, inner, opposite
from mcsat.theories.arithmetic.linear.facts import Fact, facts_of
from mcsat.theories.arithmetic.linear.tableau import Tableau
from mcsat.work.caps import MOST_PARTS, MOST_TRIED

_LARGEST_TABLEAU: Final = 250_000  # It caps the entries, as a pivot cannot be interrupted.
_WORK_PER_CALL: Final = 16  # The unit is the cube's size squared, as the cost of a piece grows so.
_CHEAP_BITS: Final = 12  # Determinants of longer coefficients are slow to multiply.
_MOST_WORK_PER_CALL: Final = 50_000_000  # The unit is an operation on integers.


@final
class Hulls:
    """The exact projections that an engine has under way."""

    def __init__(self, table: TermTable, fewest: int) -> None:
        self._table = table
        self._fewest = fewest  # A cube with fewer constraints has few pieces.
        self._hulls: dict[object, _Hull] = {}  # The least recently used comes first.
        self._eager = True  # Large cubes are tried on their first call, until one such try fails.

    def project(self, cube: list[Term], kept: set[Term]) -> list[Term] | None:
        """The whole projection of a satisfiable cube, if the calls so far have finished it."""
        weak: list[Term] = []
        others: list[Term] = []
        for literal in cube:
            atom = atom_of(literal)
            if isinstance(atom, Constraint) and _is_weak(atom, atom is literal):
                weak.append(literal)
            elif not isinstance(atom, Constraint) or kept.issuperset(atom.args):
                others.append(literal)
            else:
                return None
        variables = {variable for literal in weak for variable in atom_of(literal).args}
        remaining = variables & kept
        if len(weak) < self._fewest or not 0 < len(remaining) < len(variables):
            return None
        # The hull leaves the cache while it is computed, so an exception drops it half done.
        key = (frozenset(weak), frozenset(remaining))
        hull = self._hulls.pop(key, None)
        if hull is None:
            eliminated = sorted(variables - remaining, key=term_id)
            hull = _Hull(self._table, facts_of(weak), sorted(remaining, key=term_id), eliminated)
            if self._eager and hull.size >= MOST_PARTS and len(eliminated) > 1:
                hull.advance()
                self._eager = hull.literals is not None
        else:
            hull.advance()
        if len(self._hulls) >= MOST_TRIED:
            del self._hulls[next(iter(self._hulls))]
        self._hulls[key] = hull
        return None if hull.literals is None else others + hull.literals


@final
class _Hull:
    def __init__(self, table: TermTable, facts: list[Fact], kept: list[Term], others: list[Term]):
        self.literals: list[Term] | None = None  # It is None until the projection is finished.
        self.size = sum(len(fact.row.variables) for fact in facts)
        bits = max(abs(c) for fact in facts for c in fact.row.coefficients).bit_length()
        self._price = max(1, bits // _CHEAP_BITS) ** 2  # One operation counts as so many.
        self._table = table
        self._kept = kept
        self._steps = self._grow(facts, others)
        self._calls = 0
        self._allowance = 0

    def advance(self) -> None:
        """Resume. Each piece slows the caller's later rounds, so each call may spend more."""
        self._calls += 1
        self._allowance += self._calls * min(_WORK_PER_CALL * self.size**2, _MOST_WORK_PER_CALL)
        while self._allowance > 0:
            work = next(self._steps, None)
            if work is None:
                return
            self._allowance -= (work + 1) * self._price
            self._table.budget.spend(1 + (work >> 3))

    def _grow(self, facts: list[Fact], others: list[Term]) -> Iterator[int]:
        """Add points and rays of the projection to a cone, until none lies beyond it."""
        rows = len(self._kept) + sum(len(fact.row.variables) > 1 for fact in facts)
        if rows * (len(self._kept) + len(others)) > _LARGEST_TABLEAU:
            return
        tableau, cone = Tableau(facts, self._kept, others), Cone(len(self._kept) + 1)
        yield from tableau.start()
        vertex = yield from tableau.minimize([0] * (len(self._kept) + 1))
        for generator in [vertex, *tableau.lines, *[opposite(line) for line in tableau.lines]]:
            yield from cone.add(generator)
        # An equation that the whole projection satisfies is not changed by further generators.
        settled = 0
        while settled < len(cone.equations):
            equation = cone.equations[settled]
            generator = yield from tableau.minimize(equation)
            if inner(equation, generator) == 0:
                generator = yield from tableau.minimize(opposite(equation))
            if inner(equation, generator) == 0:
                settled += 1
            else:
                yield from cone.add(generator)
        while (facet := _unconfirmed(cone)) is not None:
            generator = yield from tableau.minimize(facet.normal)
            yield len(cone.facets) + len(self._kept) * len(others)
            if inner(facet.normal, generator) >= 0:
                facet.confirmed = True
            else:
                yield from cone.add(generator)
        literals = [self._literal(equation, EQ) for equation in cone.equations]
        literals += [self._literal(facet.normal, GE) for facet in cone.facets]
        self.literals = [literal for literal in literals if literal is not TRUE]

    def _literal(self, form: Vector, relation: int) -> Term:
        variables = [variable for i, variable in enumerate(self._kept) if form[i + 1] != 0]
        row = Row(variables, [entry for entry in form[1:] if entry != 0], form[0])
        return constraint(self._table, row, relation)


def _is_weak(atom: Constraint, positive: bool) -> bool:
    return positive if atom.relation in (GE, EQ) else not positive


def _unconfirmed(cone: Cone) -> Facet | None:
    """The newest unconfirmed facet: the tableau's vertex is near it, so few pivots are due."""
    for facet in reversed(cone.facets):
        if not facet.confirmed:
            return facet
    return None
