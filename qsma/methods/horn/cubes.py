"""Cubes whose inequalities can be compared and added."""

from __future__ import annotations

from mcsat.terms.boolean import atom_of, conjunction, conjuncts
from mcsat.terms.linear import EQ, GE, GT, INT, Constraint, Floor, constraint, oriented
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.row import Row, combine
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute_all, subterms


class Cube:
    """A conjunction of literals. Of parallel inequalities it keeps the strongest."""

    def __init__(self, literals: list[Term]) -> None:
        # Inequalities that differ only in their constants have the same key. Any other literal is
        # its own key.
        self.keyed: dict[object, Term] = {}
        for literal in literals:
            key = _direction(literal)
            if key not in self.keyed or not _implies(self.keyed[key], literal):
                self.keyed[key] = literal
        self.literals = list(self.keyed.values())

    def is_within(self, other: Cube) -> bool:
        """Whether each literal of the other follows from one of its own."""
        own = self.keyed
        if not other.keyed.keys() <= own.keys():
            return False
        return all(_implies(own[key], literal) for key, literal in other.keyed.items())

    def moved(self, other: Cube) -> list[Term]:
        """The literals that the other cube does not have."""
        return [each for key, each in self.keyed.items() if other.keyed.get(key) is not each]

    def extrapolated(self, table: TermTable, later: Cube) -> Cube | None:
        """If the two differ only in the constants of their inequalities, a cube that holds both and
        all those that go on from them in a line (Vediramana Krishnan and others 2020)."""
        if self.keyed.keys() != later.keyed.keys():
            return None
        fixed: list[Term] = []
        rising: list[tuple[Row, int, int]] = []
        falling: list[tuple[Row, int, int]] = []
        for key, literal in self.keyed.items():
            old, new = inequality(literal), inequality(later.keyed[key])
            if literal is later.keyed[key] or new is None or old is None:
                fixed.append(literal)
                continue
            # The rows are scaled to the same coefficients, so that their constants can be compared.
            row = old[0].scaled(new[0].content(0))
            shift = new[0].constant * old[0].content(0) - row.constant
            if shift == 0:
                return None
            (rising if shift > 0 else falling).append((row, old[1], abs(shift)))
        if not rising or not falling:
            return None
        sums = [
            constraint(table, combine(t, a, s, b), GT if GT in (p, q) else GE)
            for a, p, s in rising
            for b, q, t in falling
        ]
        return Cube(fixed + [constraint(table, row, rel) for row, rel, _ in falling] + sums)


def inequality(literal: Term) -> tuple[Row, int] | None:
    """The row that the literal says is at least zero, or above it, and which of the two."""
    atom = atom_of(literal)
    if not isinstance(atom, Constraint) or atom.relation == EQ:
        return None
    return oriented(atom, atom is literal)


def as_bounds(table: TermTable, literals: list[Term], model: Model) -> list[Term]:
    """The literals with two bounds for each equation between numbers, and for each disequality the
    bound that the model satisfies. A lemma can then keep one side alone."""
    results: list[Term] = []
    for literal in literals:
        atom = atom_of(literal)
        if isinstance(atom, Constraint) and atom.relation == EQ:
            relation = GE if atom is literal else GT
            sides = [constraint(table, atom.row.scaled(sign), relation) for sign in (1, -1)]
            results += [each for each in sides if model.holds(each)]
        else:
            results.append(literal)
    return results


def with_few_floors(table: TermTable, literals: list[Term], model: Model) -> list[Term]:
    """Each step back through a remainder nests floors more deeply, and the search over them soon
    takes longer than one over the values would. So their variables keep their values instead."""
    floors: list[Term] = [each for each in subterms(table, literals) if isinstance(each, Floor)]
    if len(floors) <= 1:
        return literals
    variables = [each for each in free_variables(table, floors) if each.sort is INT]
    values: dict[Term, Term] = {each: INT.constant(table, model.value(each)) for each in variables}
    pins = [INT.equal(table, variable, value) for variable, value in values.items()]
    return conjuncts(conjunction(table, pins + substitute_all(table, literals, values)))


def _direction(literal: Term) -> object:
    bound = inequality(literal)
    if bound is None:
        return literal
    slope = bound[0].content(0)
    return (*bound[0].variables, *[c // slope for c in bound[0].coefficients])


def _implies(first: Term, second: Term) -> bool:
    """The two must have the same direction."""
    tight, loose = (None, None) if first is second else (inequality(first), inequality(second))
    if tight is None or loose is None:
        return True
    margin = loose[0].constant * tight[0].content(0) - tight[0].constant * loose[0].content(0)
    return margin > 0 or (margin == 0 and loose[1] == GE)
