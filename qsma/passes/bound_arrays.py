"""Eliminates a bound array that is only read, written and compared: its cells take its place.

Reads and equalities are moved through stores, until the array occurs only in reads and in *partial
equalities*, which say that two arrays agree outside some indices (Stump and others, LICS 2001).
Then each read becomes a variable, as in Ackermann's reduction, and each partial equality a Boolean
one. These are the steps of model-based projection for arrays (Komuravelli and others, FMCAD 2015),
with the choices that a model would make there left to the search.
"""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.arrays import ArraySort, Select, Store, select, store
from mcsat.terms.boolean import BOOL, TRUE, Ite, conjunction, conjuncts, disjunction, ite, negate
from mcsat.terms.functions import Equal
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Sort, Term, TermTable, Variable
from mcsat.terms.walk import Rewriter, subterms
from mcsat.work.caps import DEEPEST_RECURSION, MOST_LISTED

_MOST_CELLS: Final = 60  # The result is quadratic in the number of cells.
_MANY_INDICES: Final = 1 << 16  # The cells and partial equalities cannot use up so many indices.


class _StuckError(Exception):
    """The array is used in some other way, or the result would be too large."""


def without_array(
    table: TermTable, array: Variable, body: Term
) -> tuple[list[Variable], Term] | None:
    """Variables xs and a formula F such that `exists xs. F` is `exists array. body`, if it can."""
    try:
        cells = _Cells(table, array, body)
        result = cells.rewrite(body)
        return cells.variables, conjunction(table, [result, *cells.constraints(result)])
    except _StuckError:
        return None


def without_stored_variables(table: TermTable, variables: list[Variable], body: Term) -> Term:
    """`body` with `store(a, i, v) = b` split into `v = b[i]` and the rest, and likewise for reads,
    wherever v has one of these variables."""
    try:
        return _ReadOverWrite(table, set(), set(variables)).rewrite(body)
    except _StuckError:
        return body


class _ReadOverWrite(Rewriter):
    """Moves reads and equalities through the *holders*: some arrays, the stores of an element that
    has one of some variables, and all that stores and if-then-elses build from those."""

    def __init__(self, table: TermTable, arrays: set[Term], variables: set[Term]) -> None:
        super().__init__(table)
        self.holders = arrays
        self._elements = variables  # The terms that have them are added.
        self._reads: dict[tuple[Term, Term], Term] = {}
        self._comparisons = 0

    def combine(self, term: Term, operands: list[Term]) -> Term:
        result = self._moved(term, operands)
        if not self._elements.isdisjoint(operands):
            self._elements.add(result)
        return result

    def _moved(self, term: Term, operands: list[Term]) -> Term:
        if isinstance(term, Select) and operands[0] in self.holders:
            return self.read(operands[0], operands[1])
        is_array_equality = isinstance(term, Equal) and isinstance(operands[0].sort, ArraySort)
        if is_array_equality and not self.holders.isdisjoint(operands):
            return self._agree(operands[0], operands[1], [])
        return self._noted(super().combine(term, operands))

    def read_base(self, array: Term, index: Term) -> Term:
        return select(self.table, array, index)

    def compare_bases(self, left: Term, right: Term, indices: list[Term]) -> Term:
        return _partial_equality(self.table, left, right, indices)

    def read(self, array: Term, index: Term) -> Term:
        result = self._reads.get((array, index))
        if result is None:
            table, args = self.table, array.args
            if array not in self.holders or not args:
                result = self.read_base(array, index)
            elif isinstance(array, Store):
                hit = index.sort.equal(table, args[1], index)
                result = ite(table, hit, args[2], self.read(args[0], index))
            else:
                result = ite(table, args[0], self.read(args[1], index), self.read(args[2], index))
            self._reads[array, index] = self._noted(result)
        return result

    def _noted(self, term: Term) -> Term:
        parts = term.args[::2] if isinstance(term, Store) else term.args[1:]
        is_built = isinstance(term, (Store, Ite)) and isinstance(term.sort, ArraySort)
        has_element = isinstance(term, Store) and term.args[2] in self._elements
        if has_element or (is_built and not self.holders.isdisjoint(parts)):
            self.holders.add(term)
            if len(self.holders) > DEEPEST_RECURSION:
                raise _StuckError
        return term

    def _agree(self, left: Term, right: Term, indices: list[Term]) -> Term:
        """The two arrays agree outside `indices`."""
        table = self.table
        self._comparisons += 1
        if self._comparisons > MOST_LISTED:
            raise _StuckError
        if left is right:
            return TRUE
        if right in self.holders and (right.args or left not in self.holders):
            left, right = right, left
        if left not in self.holders or not left.args:
            return self.compare_bases(left, right, indices)
        if isinstance(left, Ite):
            then, otherwise = [self._agree(branch, right, indices) for branch in left.args[1:]]
            return ite(table, left.args[0], then, otherwise)
        base, index, element = left.args
        other = self.read(right, index)
        if isinstance(element.sort, ArraySort):
            same = self._agree(element, other, [])
        else:
            same = element.sort.equal(table, element, other)
        here = disjunction(table, [same, _is_among(table, index, indices)])
        return conjunction(table, [here, self._agree(base, right, [*indices, index])])


@final
class _Cells(_ReadOverWrite):
    def __init__(self, table: TermTable, array: Variable, body: Term) -> None:
        super().__init__(table, {array}, set())
        self.variables: list[Variable] = []
        self._array = array
        self._sort = cast(ArraySort, array.sort)
        self._inner = {v for t in subterms(table, [body]) if isinstance(t, Exists) for v in t.bound}
        self._cells: dict[Term, Term] = {}  # An index's cell counts if no earlier index is equal.
        # Each partial equality has its Boolean variable, the other array and the indices.
        self._equalities: list[tuple[Term, Term, list[Term]]] = []

    def read_base(self, array: Term, index: Term) -> Term:
        if array is not self._array:
            return select(self.table, array, index)
        table, earlier = self.table, list(self._cells.items())
        result: Term = self._variable(self._sort.element, [index])
        self._cells[index] = result
        for other, cell in earlier[::-1]:
            result = self._noted(ite(table, index.sort.equal(table, index, other), cell, result))
        return result

    def compare_bases(self, left: Term, right: Term, indices: list[Term]) -> Term:
        if left is not self._array:
            return _partial_equality(self.table, left, right, indices)
        self._equalities.append((self._variable(BOOL, [right, *indices]), right, indices))
        return self._equalities[-1][0]

    def constraints(self, body: Term) -> list[Term]:
        """These hold exactly if some array has the cells, and makes just those partial equalities
        true whose variables are. If none is, it differs from the others at indices not read."""
        table, array, equalities = self.table, self._array, self._equalities
        are_asserted = set(conjuncts(body)).issuperset([flag for flag, _, _ in equalities])
        if not are_asserted and not self._can_always_differ():
            raise _StuckError
        constraints: list[Term] = []
        for flag, other, indices in equalities:
            for second, third, more in equalities:
                if second is not flag:
                    parts = [self._cell_agrees(index, third, more) for index in indices]
                    parts.append(_partial_equality(table, other, third, indices + more))
                    follows = BOOL.equal(table, second, conjunction(table, parts))
                    constraints.append(disjunction(table, [negate(flag), follows]))
        for flag, other, indices in equalities:
            parts = [self._cell_agrees(index, other, indices) for index in list(self._cells)]
            constraints.append(disjunction(table, [negate(flag), conjunction(table, parts)]))
        if array in free_variables(table, [body, *constraints]):
            raise _StuckError
        return constraints

    def _cell_agrees(self, index: Term, other: Term, indices: list[Term]) -> Term:
        table, cell = self.table, self.read(self._array, index)
        same = cell.sort.equal(table, cell, select(table, other, index))
        return disjunction(table, [same, _is_among(table, index, indices)])

    def _can_always_differ(self) -> bool:
        index, element = self._sort.index, self._sort.element
        has_room = not 0 < index.size({}) < _MANY_INDICES and element.size({}) != 1
        return has_room and not self._sort.cardinalities

    def _variable(self, sort: Sort, depends_on: list[Term]) -> Variable:
        """A new variable for a read or a partial equality, whose other terms must not vary."""
        used = free_variables(self.table, depends_on)
        varies = self._array in used or not self._inner.isdisjoint(used)
        if varies or len(self.variables) >= _MOST_CELLS:
            raise _StuckError
        self.variables.append(self.table.variable(self._array.name, sort))
        return self.variables[-1]


def _is_among(table: TermTable, index: Term, indices: list[Term]) -> Term:
    return disjunction(table, [index.sort.equal(table, index, each) for each in indices])


def _partial_equality(table: TermTable, left: Term, right: Term, indices: list[Term]) -> Term:
    patched = left
    for index in dict.fromkeys(indices):
        patched = store(table, patched, index, select(table, right, index))
    return left.sort.equal(table, patched, right)
