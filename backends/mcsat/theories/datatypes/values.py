"""Values for the classes of datatypes, such that different classes get different values."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.datatypes import Construct, Constructed, DatatypeSort
from mcsat.terms.term import Value
from mcsat.theories.congruence.closure import Node
from mcsat.theories.congruence.theory import Congruence


@final
class Values:
    """A class with a constructor gets its value from those of the arguments. Any other is *free*,
    and of a recursive sort. It tries ever deeper values, until neither its own nor one built on it
    is taken. Only finitely many fail, as the closure has merged what is equal by its structure.

    Arrays and datatypes may hold each other, so this builds those in which arrays nest to `depth`.
    """

    def __init__(
        self, congruence: Congruence, nodes: list[Node], constructed: dict[Node, Node], depth: int
    ) -> None:
        self._congruence = congruence
        self._constructed = constructed
        self._roots = [n for n in nodes if n.root is n and _sort_of(n).depth <= depth]
        self._values: dict[Node, Value] = {}
        self._taken: set[Value] = set()
        self._users: dict[Node, list[Node]] = {}  # These classes have the key as a field.
        self._last: dict[DatatypeSort, Value] = {}  # It is the deepest value tried for the sort.

    def build(self) -> None:
        congruence = self._congruence
        for root in self._roots:
            if congruence.has_value(root):
                self._values[root] = congruence.value_of(root)
        self._roots = [root for root in self._roots if root not in self._values]
        for root in self._roots:
            for arg in self._constructed[root].args if root in self._constructed else []:
                self._users.setdefault(arg.root, []).append(root)
        for root in self._roots:
            is_due = root in self._constructed and root not in self._values
            value = self._from_fields(root, {}) if is_due else None
            if value is not None and not self._settle(root, value):
                raise AssertionError("two classes of a datatype have the same value")
        for root in self._roots:
            while root not in self._constructed and root not in self._values:
                self._settle(root, self._candidate(_sort_of(root)))
        for root in self._roots:
            congruence.set_value(root, self._values[root])

    def _settle(self, root: Node, value: Value) -> bool:
        """Give a class this value, and others the values that follow, unless one is taken."""
        new, queue = {root: value}, [root]
        values: set[Value] = set()
        for each in queue:
            self._congruence.host.table.budget.spend(1)
            if new[each] in self._taken or new[each] in values:
                return False
            values.add(new[each])
            for user in self._users.get(each, []):
                built = None if user in new else self._from_fields(user, new)
                if built is not None:
                    new[user] = built
                    queue.append(user)
        self._values.update(new)
        self._taken.update(values)
        return True

    def _from_fields(self, root: Node, new: dict[Node, Value]) -> Value:
        """The value of a class with a constructor; None if a field has none yet."""
        node = self._constructed[root]
        args: list[Value] = []
        for arg in node.args:
            if not isinstance(arg.term.sort, DatatypeSort):
                args.append(self._congruence.value_of(arg))
            elif arg.root in new or arg.root in self._values:
                args.append(new.get(arg.root) or self._values[arg.root])
            else:
                return None
        return Constructed(cast(Construct, node.term).constructor, args)

    def _candidate(self, sort: DatatypeSort) -> Value:
        assert sort.cycle, "a class of a sort that is not recursive has no constructor"
        value = self._last.get(sort)
        for selector in [] if value is None else sort.cycle[::-1]:
            siblings = selector.constructor.selectors
            args = [value if each is selector else each.sort.default for each in siblings]
            value = Constructed(selector.constructor, args)
        value = self._last[sort] = value or sort.default
        return value


def _sort_of(node: Node) -> DatatypeSort:
    return cast(DatatypeSort, node.term.sort)
