"""MBU that keeps and removes arrays and functions (Komuravelli, Bjørner, Gurfinkel and McMillan,
FMCAD 2015).

Reads are moved through stores as the model says. An array that an equation determines outside a few
indices is replaced by the other side. One that is only read gives way to its cells, as in
Ackermann's reduction. All of that has a finite basis. An index into a kept array has none: unless
the cube gives it a term, it keeps its value.
"""

from __future__ import annotations

from mcsat.core.projector import Projector, project_booleans
from mcsat.hints import Final, cast, final
from mcsat.terms.arrays import ArraySort, ConstantArray, Select, Store, select, store
from mcsat.terms.boolean import BOOL, FALSE, TRUE, atom_of, negate
from mcsat.terms.datatypes import Constructed, DatatypeSort, Selection, field, test
from mcsat.terms.equations import solved
from mcsat.terms.functions import (
    Application,
    Apply,
    Equal,
    EqualitySort,
    FunctionSort,
    Mapping,
    apply,
    has_uninterpreted,
)
from mcsat.terms.linear import EQ, GE, Constraint, NumberSort, constraint, oriented
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import value_term
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable
from mcsat.terms.walk import Rewriter, substitute_all, subterms
from mcsat.theories.congruence.arrangement import Ordered, arranged
from mcsat.theories.datatypes.projector import Flattening

_MOST_PAIRED: Final = 8  # More indices than this are set apart by their order, and not in pairs.


@final
class ArrayProjector(Projector):
    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        table = self.host.table
        flat = Flattening(table, cube, model)
        self.aliases = flat.aliases
        if any(each.sort.cardinalities for each in subterms(table, cube)):
            flat.spell_out(kept)
            # Spelling out can simplify the last function away.
            if any(has_uninterpreted(literal) for literal in flat.literals):
                flat.cover(arranged(table, flat.literals, kept, model))
        kept = kept | set(flat.aliases)
        _Elimination(table, flat, kept, model).run()
        flat.name_kept_terms()
        return project_booleans(flat.literals, kept | set(flat.aliases))


@final
class _Elimination:
    """Rewrites the literals of `flat` until each array, function and datatype is a kept term."""

    def __init__(self, table: TermTable, flat: Flattening, kept: set[Term], model: Model) -> None:
        self._table = table
        self._flat = flat
        self._kept = kept
        self._model = model

    def run(self) -> None:
        flat = self._flat
        while True:
            self._normalise()
            variables = self._eliminable(flat.literals)
            composite = [each for each in variables if isinstance(each.sort, EqualitySort)]
            if composite:
                variable = max(composite, key=_height)  # Its parts become new variables.
                if isinstance(variable.sort, DatatypeSort):
                    flat.eliminate([variable], True)
                elif not self._solve_array(variable):
                    self._ackermannise(variable)
                continue
            enclosing = [t for t in subterms(self._table, flat.literals) if _is_lookup(t)]
            indices = self._eliminable(enclosing)
            if not indices:
                return
            self._replace(indices[0], self._term_for(indices[0]))

    def _normalise(self) -> None:
        """Leave no read of a store. An equation between arrays that has an eliminable variable
        is left only if it determines an array, or is a partial equality."""
        flat = self._flat
        while True:
            reads = _Reads(self._table, self._model)
            literals = [self._opened(reads.rewrite(each)) for each in flat.literals]
            parts = [part for each in literals for part in each]
            if parts == flat.literals:
                flat.eliminate([], True)
                if set(parts) == set(flat.literals):
                    return
            else:
                flat.cover(parts + reads.conditions)

    def _opened(self, literal: Term) -> list[Term]:
        """Formulas, true in the model, that imply the literal for some values of new variables."""
        table, atom = self._table, atom_of(literal)
        if not isinstance(atom, Equal) or not isinstance(atom.args[0].sort, ArraySort):
            return [literal]
        left, right = atom.args
        (base, own), (other, others) = _unstored(left), _unstored(right)
        is_open = any(isinstance(t, Variable) and t not in self._kept for t in (base, other))
        indices = list(dict.fromkeys(own + others))
        if base is not other and (_is_partial_equality(atom) or not self._eliminable([atom])):
            return [literal]
        cells = [self._agree(left, right, index) for index in indices]
        for cell in [] if atom is literal else cells:
            if not self._model.holds(cell):
                return [negate(cell)]
        if base is not other and is_open:
            return [literal]
        if isinstance(base, ConstantArray) and isinstance(other, ConstantArray):
            same = base.args[0].sort.equal(table, base.args[0], other.args[0])
            if atom is not literal:
                return [negate(same)] if _has_spare_indices(base) else [self._witnessed(atom)]
            # If the defaults differ, the indices are all that their sort has.
            return [*cells, *([same] if self._model.holds(same) else self._apart(indices))]
        if isinstance(base, ConstantArray):
            base, other = other, base
        for index in [] if base is other else indices:
            other = store(table, other, index, select(table, base, index))
        elsewhere = base.sort.equal(table, base, other)
        return [*cells, elsewhere] if atom is literal else [negate(elsewhere)]

    def _witnessed(self, equation: Term) -> Term:
        """The literal that the two arrays differ at a new index."""
        left, right = equation.args
        index = self._fresh(cast(ArraySort, left.sort).index, self._difference(left, right))
        return negate(self._agree(left, right, index))

    def _solve_array(self, array: Variable) -> bool:
        """If `store(array, i, v) = t`, then `array` is `store(t, i, w)` for some w."""
        table, model = self._table, self._model
        for literal in self._flat.literals:
            sides = literal.args if isinstance(literal, Equal) else []
            for place, side in enumerate(sides):
                base, indices = _unstored(side)
                if base is not array:
                    continue
                term = sides[1 - place]
                for index in indices:
                    cell = select(table, array, index)
                    term = store(table, term, index, self._fresh(cell.sort, model.value(cell)))
                # Reads of the array get names, so that its definition does not mention it.
                reads = [t for t in subterms(table, [term]) if _reads(t, array)]
                names = {each: self._fresh(each.sort, model.value(each)) for each in reads}
                term = substitute_all(table, [term], names)[0]
                if array not in free_variables(table, [term]):
                    self._flat.literals += [t.sort.equal(table, t, x) for t, x in names.items()]
                    self._replace(array, term)
                    return True
        return False

    def _ackermannise(self, symbol: Variable) -> None:
        """Give each cell that is read a variable. What else remains of `symbol` takes its value."""
        table, model, flat = self._table, self._model, self._flat
        literals: list[Term] = []
        for literal in flat.literals:
            atom = atom_of(literal)
            sides = atom.args if isinstance(atom, Equal) and atom is not literal else []
            if not any(_unstored(side)[0] is symbol for side in sides):
                literals.append(literal)
            elif not _has_spare_indices(symbol):  # Otherwise it can differ where nothing reads it.
                reads = _Reads(table, model)
                literals += [reads.rewrite(self._witnessed(atom)), *reads.conditions]
        cells: dict[Value, Term] = {}  # The keys are the values of the arguments.
        firsts: list[list[Term]] = []
        names: dict[Term, Term] = {}
        conditions: list[Term] = []
        places: dict[Value, int] = {}
        for term in subterms(table, literals):
            if not _reads(term, symbol):
                continue
            key: Value = tuple([model.value(arg) for arg in term.args[1:]])
            if key not in cells:
                cells[key], places[key] = self._fresh(term.sort, model.value(term)), len(firsts)
                firsts.append(term.args[1:])
            names[term] = cells[key]
            pairs = zip(term.args[1:], firsts[places[key]], strict=True)
            conditions += [a.sort.equal(table, a, b) for a, b in pairs]
        if firsts and len(firsts[0]) == 1:
            conditions += self._apart([each[0] for each in firsts])
        else:
            for place, first in enumerate(firsts):
                conditions += [self._differ(first, other) for other in firsts[:place]]
        literals = substitute_all(table, literals + conditions, names)
        if symbol in free_variables(table, literals):
            self._replace(symbol, self._constant(symbol))
        else:
            flat.cover(literals)

    def _apart(self, terms: list[Term]) -> list[Term]:
        """Literals which say that the terms with different values are different."""
        table, model = self._table, self._model
        terms = list({model.value(each): each for each in terms}.values())
        if len(terms) > _MOST_PAIRED and not isinstance(terms[0].sort, EqualitySort):
            terms.sort(key=lambda term: Ordered(model.value(term)))
            return [
                terms[0].sort.exceeds(table, terms[i], terms[i - 1]) for i in range(1, len(terms))
            ]
        return [self._differ([a], [b]) for place, a in enumerate(terms) for b in terms[:place]]

    def _differ(self, left: list[Term], right: list[Term]) -> Term:
        equations = [a.sort.equal(self._table, a, b) for a, b in zip(left, right, strict=True)]
        return negate(next(each for each in equations if not self._model.holds(each)))

    def _agree(self, left: Term, right: Term, index: Term) -> Term:
        a, b = select(self._table, left, index), select(self._table, right, index)
        return a.sort.equal(self._table, a, b)

    def _difference(self, left: Term, right: Term) -> Value:
        """An index at which the two arrays differ."""
        a, b = cast(Mapping, self._model.value(left)), cast(Mapping, self._model.value(right))
        keys = list(a.entries | b.entries)
        for key in keys:
            if a.at(key) != b.at(key):
                return key
        spare = _some_values(cast(ArraySort, left.sort).index, len(keys) + 1)
        return next(each for each in spare if each not in keys)

    def _term_for(self, index: Variable) -> Term:
        """What an equation gives it, or else a bound that it attains, or else its value."""
        table, model = self._table, self._model
        equations = [each for each in self._flat.literals if index in atom_of(each).unknowns()]
        for literal in equations.copy():
            atom = atom_of(literal)
            if isinstance(atom, Constraint):
                row, relation = oriented(atom, atom is literal)
                if relation == GE and model.holds(constraint(table, row, EQ)):
                    equations.append(constraint(table, row, EQ))
        for literal in equations:
            term = solved(table, atom_of(literal), atom_of(literal) is literal, index)
            if term is not None and index not in free_variables(table, [term]):
                return term
        return self._constant(index)

    def _constant(self, variable: Term) -> Term:
        return value_term(self._table, self._model.value(variable), variable.sort)

    def _replace(self, variable: Term, term: Term) -> None:
        self._flat.cover(substitute_all(self._table, self._flat.literals, {variable: term}))

    def _eliminable(self, terms: list[Term]) -> list[Variable]:
        return [each for each in free_variables(self._table, terms) if each not in self._kept]

    def _fresh(self, sort: Sort, value: Value) -> Term:
        variable = self._table.variable("cell", sort)
        self._model.revise({variable: value}, [])
        return variable


@final
class _Reads(Rewriter):
    """Moves reads through stores. It decides whose field each selector takes, and each formula
    that is an argument."""

    def __init__(self, table: TermTable, model: Model) -> None:
        super().__init__(table)
        self.conditions: list[Term] = []  # The results equal the terms wherever these hold.
        self._model = model

    def combine(self, term: Term, operands: list[Term]) -> Term:
        if isinstance(term, (Application, Store, ConstantArray)):
            operands = [self._truth(each) if each.sort is BOOL else each for each in operands]
        table, term = self.table, super().combine(term, operands)
        if isinstance(term, Selection):
            if self._decide(test(table, term.selector.constructor, term.args[1])):
                return field(table, term.selector, term.args[1])
            return apply(table, term.args[0], term.args[1:])
        while isinstance(term, Select) and isinstance(term.args[0], Store):
            (array, place, element), index = term.args[0].args, term.args[1]
            if self._decide(index.sort.equal(table, place, index)):
                return element
            term = select(table, array, index)
        return term

    def _truth(self, formula: Term) -> Term:
        return TRUE if self._decide(formula) else FALSE

    def _decide(self, formula: Term) -> bool:
        holds = self._model.holds(formula)
        self.conditions.append(formula if holds else negate(formula))
        return holds


def _unstored(array: Term) -> tuple[Term, list[Term]]:
    """The array at the bottom of a chain of stores, and their indices."""
    indices: list[Term] = []
    while isinstance(array, Store):
        indices.append(array.args[1])
        array = array.args[0]
    return array, indices


def _is_partial_equality(equation: Term) -> bool:
    """Whether it says only that two arrays agree outside some indices."""
    for place, base in enumerate(equation.args):
        other = equation.args[1 - place]
        while isinstance(other, Store) and _reads(other.args[2], base):
            if other.args[2].args[1] is not other.args[1]:
                break
            other = other.args[0]
        if not isinstance(base, (Store, ConstantArray)) and not isinstance(other, Store):
            return True
    return False


def _has_spare_indices(array: Term) -> bool:
    """Whether no cube can name all the indices."""
    return not 0 < cast(ArraySort, array.sort).index.size({}) < 1 << 32


def _reads(term: Term, symbol: Term) -> bool:
    return isinstance(term, (Select, Apply)) and term.args[0] is symbol


def _is_lookup(term: Term) -> bool:
    return isinstance(term, (Application, Equal))


def _height(variable: Variable) -> tuple[bool, int, bool]:
    """A sort is at least as high as its parts."""
    sort = cast(EqualitySort, variable.sort)
    return isinstance(sort, FunctionSort), sort.depth, isinstance(sort, DatatypeSort)


def _some_values(sort: Sort, count: int) -> list[Value]:
    """So many different values of the sort, or all that it has."""
    if isinstance(sort, NumberSort):
        return [Rational(each) for each in range(count)]
    if isinstance(sort, ArraySort):
        elements, size = _some_values(sort.element, count), sort.index.size({})
        arrays = [Mapping({}, each, size) for each in elements]
        for index in _some_values(sort.index, count):
            arrays = [a.with_entry(index, each, size) for a in arrays for each in elements][:count]
        return list(dict.fromkeys(arrays))
    if isinstance(sort, DatatypeSort):
        return _some_constructed(sort, count)
    return [False, True] if sort is BOOL else list(range(min(count, sort.size({}) or count)))


def _some_constructed(sort: DatatypeSort, count: int) -> list[Value]:
    values: list[Value] = [sort.default] if sort.cycle else []
    while sort.cycle and len(values) < count:
        value = values[-1]
        for selector in sort.cycle[::-1]:
            siblings = selector.constructor.selectors
            args = [value if each is selector else each.sort.default for each in siblings]
            value = Constructed(selector.constructor, args)
        values.append(value)
    for constructor in [] if sort.cycle else sort.constructors:
        rows: list[list[Value]] = [[]]
        for selector in constructor.selectors:
            rows = [[*row, x] for row in rows for x in _some_values(selector.sort, count)][:count]
        values += [Constructed(constructor, row) for row in rows]
    return values
