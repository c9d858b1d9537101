"""Exact projection of a polyhedron, by the convex hull method (Lassez and Lassez).

Model-based projection covers a convex set piece by piece, which can take a whole triangulation.
So a cube that is large or keeps coming back earns work towards its exact projection. That depends
on the cube alone, not on the model, so the basis stays finite.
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

_FEWEST_FACTS: Final = 10  # smaller cubes have few pieces
_LARGEST_TABLEAU: Final = 250_000  # entries; a pivot cannot be interrupted
_MOST_HULLS: Final = 64  # remembered at a time
_LARGE: Final = 256  # coefficients; even one piece of such a cube is a burden on the caller
_WAGE: Final = 16  # times the square of the size, which is how the caller's cost of a piece grows
_CHEAP_BITS: Final = 12  # determinants of longer coefficients are slow to multiply
_MOST_WAGE: Final = 50_000_000  # operations on integers


@final
class Hulls:
    """The exact projections that an engine has under way."""

    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._hulls: dict[object, _Hull] = {}  # the least recently used first
        self._eager = True  # large cubes are tried at first sight, until one such try fails

    def project(self, cube: list[Term], kept: set[Term]) -> list[Term] | None:
        """The whole projection of a satisfiable cube, if it has earned the work by now."""
        weak: list[Term] = []
        others: list[Term] = []
        for literal in cube:
            atom = atom_of(literal)
            if not isinstance(atom, Constraint):
                others.append(literal)
            elif _is_weak(atom, atom is literal):
                weak.append(literal)
            elif kept.issuperset(atom.args):
                others.append(literal)
            else:
                return None
        variables = {variable for literal in weak for variable in atom_of(literal).args}
        staying = variables & kept
        if len(weak) < _FEWEST_FACTS or not 0 < len(staying) < len(variables):
            return None
        # It is out of the table while it works, so one that an exception cuts short is dropped.
        key = (frozenset(weak), frozenset(staying))
        hull = self._hulls.pop(key, None)
        if hull is None:
            going = sorted(variables - staying, key=term_id)
            hull = _Hull(self._table, facts_of(weak), sorted(staying, key=term_id), going)
            if self._eager and hull.size >= _LARGE and len(going) > 1:
                hull.advance()
                self._eager = hull.literals is not None
        else:
            hull.advance()
        if len(self._hulls) >= _MOST_HULLS:
            del self._hulls[next(iter(self._hulls))]
        self._hulls[key] = hull
        return None if hull.literals is None else others + hull.literals


@final
class _Hull:
    def __init__(self, table: TermTable, facts: list[Fact], kept: list[Term], others: list[Term]):
        self.literals: list[Term] | None = None  # the result
        self.size = sum(len(fact.row.variables) for fact in facts)
        bits = max(abs(c) for fact in facts for c in fact.row.coefficients).bit_length()
        self._price = max(1, bits // _CHEAP_BITS) ** 2  # of one operation
        self._table = table
        self._kept = kept
        self._steps = self._grow(facts, others)
        self._visits = 0
        self._allowance = 0

    def advance(self) -> None:
        """Work on. Each piece makes the caller's rounds dearer, so each visit allows more."""
        self._visits += 1
        self._allowance += self._visits * min(_WAGE * self.size * self.size, _MOST_WAGE)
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
        while True:
            facet = _unconfirmed(cone)
            if facet is None:
                break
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
    """The newest, as the simplex stands next to it."""
    for facet in reversed(cone.facets):
        if not facet.confirmed:
            return facet
    return None
