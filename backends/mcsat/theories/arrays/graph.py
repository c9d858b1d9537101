"""Propagation of reads: a graph whose vertices are classes of arrays, and edges are stores."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.arrays import ConstantArray, Store
from mcsat.terms.term import Value
from mcsat.theories.congruence.closure import Node
from mcsat.theories.congruence.theory import Congruence


@final
class Cell:
    """A read that has reached a class: that of its own array, or another by way of `before`."""

    def __init__(self, read: Node, array: Node | None, before: Cell | None) -> None:
        self.read = read
        self.array = array  # This is the store that it passed last, or the constant array it met.
        self.before = before

    def route(self) -> list[Node]:
        """The stores, and the constant array if any, on the way back to the read."""
        arrays: list[Node] = []
        cell: Cell | None = self
        while cell is not None and cell.array is not None:
            arrays.append(cell.array)
            cell = cell.before
        return arrays


@final
class StoreGraph:
    """A read at j crosses `store(a, i, v)`, to a or from it, if i and j have different values."""

    def __init__(self, congruence: Congruence, arrays: list[Node], reads: list[Node]) -> None:
        self.cells: dict[Node, dict[Value, Cell]] = {}  # The keys are a root, and an index's key.
        self.clashes: list[list[Cell]] = []  # Two cells disagree, or a cell and a constant array.
        self.components: list[list[Node]] = []  # A connected component is a list of roots.
        self._congruence = congruence
        self._budget = congruence.host.table.budget
        self._stores: dict[Node, list[Node]] = {}  # These are the edges at each root.
        self._constants: dict[Node, list[Node]] = {}  # A class has these constant arrays.
        self._written: dict[Node, Value] = {}  # A store writes at the index with this key.
        for array in arrays:
            self._budget.spend(1)
            self.cells.setdefault(array.root, {})
            if isinstance(array.term, Store):
                self._written[array] = congruence.key(array.args[1])
                for end in (array, array.args[0]):
                    self._stores.setdefault(end.root, []).append(array)
            elif isinstance(array.term, ConstantArray):
                self._constants.setdefault(array.root, []).append(array)
        self._propagate(reads)
        reached: set[Node] = set()
        for root in self.cells:
            if root not in reached:
                self.components.append(list(self._paths_from(root)))
                reached.update(self.components[-1])

    def constants_in(self, component: list[Node]) -> list[Node]:
        return [array for root in component for array in self._constants.get(root, [])]

    def has_cell(self, array: Node, index: Node) -> bool:
        return self._congruence.key(index) in self.cells[array.root]

    def unequal_constants(self) -> list[tuple[list[Node], list[Node], Node]]:
        """Where the constant arrays of a component differ: all of them, a path of stores from the
        first, and the one of another element at which that path ends."""
        key = self._congruence.key
        found: list[tuple[list[Node], list[Node], Node]] = []
        for component in self.components:
            constants = self.constants_in(component)
            others = [c for c in constants if key(c.args[0]) != key(constants[0].args[0])]
            if others:
                towards, root = self._paths_from(others[0].root), constants[0].root
                path: list[Node] = []
                while (store := towards[root]) is not None:
                    path.append(store)
                    root = _across(store, root)
                found.append((constants, path, others[0]))
        return found

    def _propagate(self, reads: list[Node]) -> None:
        """Reads spread breadth first, so that a clash names few stores."""
        key = self._congruence.key
        queue = [(read.args[0].root, key(read.args[1]), Cell(read, None, None)) for read in reads]
        stopped: set[Node] = set()  # These reads have clashed.
        for root, index, cell in queue:
            self._budget.spend(1)
            read = cell.read
            held = self.cells[root].setdefault(index, cell)
            if held is not cell:
                if held.read is not read and read not in stopped and key(held.read) != key(read):
                    stopped.add(read)
                    self.clashes.append([cell, held])
                continue
            for constant in self._constants.get(root, []):
                if key(constant.args[0]) != key(read):
                    self.clashes.append([Cell(read, constant, cell)])
            for store in self._stores.get(root, []):
                if store is not cell.array and self._written[store] != index:
                    queue.append((_across(store, root), index, Cell(read, store, cell)))

    def _paths_from(self, start: Node) -> dict[Node, Node | None]:
        """The roots connected to `start`, each with the store that leads back."""
        towards: dict[Node, Node | None] = {start: None}
        queue = [start]
        for root in queue:
            self._budget.spend(1)
            for store in self._stores.get(root, []):
                other = _across(store, root)
                if other not in towards:
                    towards[other] = store
                    queue.append(other)
        return towards


def _across(store: Node, root: Node) -> Node:
    """The other end of an edge."""
    return store.args[0].root if store.root is root else store.root
