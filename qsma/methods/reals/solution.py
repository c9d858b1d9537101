"""A short formula for a union of cells, from the signs of projection factors (Brown, 1999)."""

from __future__ import annotations

from collections.abc import Iterator

from mcsat.work.limits import GaveUp
from qsma.methods.reals.cylinders import Cell, Cylinders
from qsma.methods.reals.formulas import ANY, FALSE, TRUE, Formula, Formulas
from qsma.methods.reals.polynomials import Factor, by_number
from qsma.synthesis.truth_tables import Literal, normal_form


class _Node:
    """A cell of the space of the first few free variables."""

    def __init__(self, cell: Cell, parent: _Node | None) -> None:
        self.cell = cell
        self.parent = parent
        self.children: list[_Node] = []
        # A leaf has the formula's truth, or None outside the assumption. `_boundary` gives an
        # inner node the pattern of the truths above it.
        self.pattern: object = None

    def path(self) -> list[_Node]:
        return [*self.parent.path(), self] if self.parent else []


def solution_formula(cylinders: Cylinders, formula: Formula, assumption: Formula) -> Formula:
    """A formula without quantifiers that agrees with `formula` wherever `assumption` holds."""
    return _Decomposition(cylinders, formula, assumption).formula()


class _Decomposition:
    def __init__(self, cylinders: Cylinders, formula: Formula, assumption: Formula) -> None:
        self._cylinders = cylinders
        self._f: Formulas = cylinders.formulas
        self._formula, self._assumption = formula, assumption
        self._factors = cylinders.shadow(formula) + cylinders.shadow(assumption)
        self._order = cylinders.order(formula.free | assumption.free, self._factors)
        self._layers: list[list[_Node]] = []  # A layer has the nodes of one depth.
        self._levels: list[list[Factor]] = []  # A level has the factors whose last variable it is.

    def formula(self) -> Formula:
        """If signs do not tell a true cell from a false one, derivatives will, by Thom's lemma.
        They are added to as few factors as the truth needs."""
        root = self._prepare(self._factors)
        self._lift(root, self._formula, self._assumption)
        conflicts = self._conflicts()
        factors = self._boundary() if conflicts else []
        boundary, derived = set(factors), set[Factor]()
        while conflicts:
            self._refine(self._prepare(factors), root.pattern, boundary)
            conflicts = self._conflicts()
            chosen = dict(self._to_derive(a, b, derived) for a, b in conflicts)
            derived.update(chosen)
            factors += [
                p for q, x in chosen.items() for p in self._f.factors(q.value.derivative(x))
            ]
        return self._from_signs()

    def _prepare(self, factors: list[Factor]) -> _Node:
        """Project, and return the root of a new decomposition."""
        self._levels = []
        for x in self._order[::-1]:
            self._levels.insert(0, sorted({p for p in factors if p.degrees[x]}, key=by_number))
            if x != self._order[0]:
                factors = self._cylinders.projection(sorted(set(factors), key=by_number), x)
        self._layers = [[] for _ in range(len(self._order) + 1)]
        self._layers[0].append(_Node(Cell({}, []), None))
        return self._layers[0][0]

    def _children(self, node: _Node, depth: int) -> Iterator[_Node]:
        for cell in self._cylinders.stack(self._levels[depth], self._order[depth]):
            node.children.append(_Node(cell, node))
            self._layers[depth + 1].append(node.children[-1])
            yield node.children[-1]

    def _lift(self, node: _Node, formula: Formula, assumption: Formula) -> None:
        """A cell on which the atoms so far decide the formula is a leaf."""
        cylinders, depth = self._cylinders, len(node.path())
        is_decided = assumption is FALSE or (assumption is TRUE and formula in (TRUE, FALSE))
        if is_decided or depth == len(self._order):
            node.pattern = cylinders.decided(formula) if cylinders.decided(assumption) else None
            return
        x = self._order[depth]
        for child in self._children(node, depth):
            self._lift(
                child, *[cylinders.restricted(e, x, child.cell) for e in (formula, assumption)]
            )

    def _refine(self, node: _Node, pattern: object, boundary: set[Factor]) -> None:
        """Lift again. The truths are read from `pattern`, by the roots of the `boundary`."""
        depth, passed = len(node.path()), 0
        if depth == len(self._order) or pattern is None:
            node.pattern = pattern
            return
        for child in self._children(node, depth):
            is_root = not boundary.isdisjoint(child.cell.roots_of)
            own = pattern[2 * passed + is_root] if isinstance(pattern, tuple) else pattern
            self._refine(child, own, boundary)
            passed += is_root

    def _leaves(self) -> list[_Node]:
        nodes = [node for layer in self._layers for node in layer]
        return [node for node in nodes if not node.children and node.pattern is not None]

    def _signs(self, leaf: _Node) -> tuple[int, ...]:
        signs = tuple(sign for node in leaf.path() for sign in node.cell.signs.values())
        self._f.budget.spend(5 + len(signs) // 4)
        return signs

    def _conflicts(self) -> list[tuple[_Node, _Node]]:
        """Pairs of leaves with the same signs and different truths."""
        first: dict[tuple[int, ...], _Node] = {}
        pairs = [(first.setdefault(self._signs(leaf), leaf), leaf) for leaf in self._leaves()]
        return [(a, b) for a, b in pairs if a.pattern != b.pattern]

    def _boundary(self) -> list[Factor]:
        """Few factors on whose cells the truth does not change. From the last variable down, a root
        is kept only if the truth above it differs from that above a neighbour."""
        kept: list[Factor] = []
        below: list[Factor] = []
        for depth in range(len(self._order) - 1, -1, -1):
            x, stacks = self._order[depth], [n for n in self._layers[depth] if n.children]
            needed = [
                cells[i].cell.roots_of
                for cells in [each.children for each in stacks]
                for i in range(1, len(cells), 2)
                if not cells[i - 1].pattern == cells[i].pattern == cells[i + 1].pattern
            ]
            level = set(below)
            for roots_of in sorted(needed, key=len):
                if level.isdisjoint(roots_of):
                    level.add(min(roots_of, key=lambda each: each.size))
            for node in stacks:
                cells = node.children
                ends = [
                    i for i, each in enumerate(cells) if not level.isdisjoint(each.cell.roots_of)
                ]
                patterns = [cells[i].pattern for i in [0, *[j for i in ends for j in (i, i + 1)]]]
                is_constant = len(set(patterns)) == 1 and not isinstance(patterns[0], tuple)
                node.pattern = patterns[0] if is_constant else tuple(patterns)
            kept += sorted(level, key=by_number)
            below = self._cylinders.projection(sorted(level, key=by_number), x) if depth else []
        return kept

    def _to_derive(self, a: _Node, b: _Node, derived: set[Factor]) -> tuple[Factor, int]:
        """A factor with a root between the two leaves where their paths part, and its variable."""
        pairs = zip(a.path(), b.path(), self._order, strict=False)
        a, b, x = next(each for each in pairs if each[0] is not each[1])
        assert a.parent is not None
        low, high = sorted(a.parent.children.index(each) for each in (a, b))
        between = [p for node in a.parent.children[low : high + 1] for p in node.cell.roots_of]
        candidates = [each for each in between if each not in derived]
        if not candidates:
            raise GaveUp("signs do not tell two cells apart")
        return min(candidates, key=lambda each: (each.degrees[x], each.size)), x

    def _from_signs(self) -> Formula:
        f, factors = self._f, [each for level in self._levels for each in level]
        rows = {self._signs(leaf): leaf.pattern for leaf in self._leaves()}
        true = sum(1 << i for i, holds in enumerate(rows.values()) if holds)
        literals: list[Literal[Formula]] = []
        for place, factor in enumerate(factors):
            f.budget.spend(len(rows) // 2)
            column = [row[place] if place < len(row) else 0 for row in rows][::-1]
            masks = {
                s: int("0" + "".join("01"[each == s] for each in column), 2) for s in (1, 2, 4)
            }
            for signs in range(1, ANY):
                holds = sum(mask for sign, mask in masks.items() if sign & signs)
                fails = sum(masks.values()) - holds
                literals.append(Literal(f.atom(signs, [factor]), holds, fails, factor.size))
        found = normal_form(f.budget, literals, true, true ^ ((1 << len(rows)) - 1))
        assert found is not None
        union = f.either(*[f.both(*cube) for cube in found.cubes])
        return union if found.holds else f.negate(union)
