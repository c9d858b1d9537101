"""Uninterpreted functions. `Congruence` enforces their only axiom; this builds their models."""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.core.trail import Slot
from mcsat.hints import cast, final
from mcsat.terms.functions import Apply, Mapping, most_frequent
from mcsat.terms.term import Term, Value
from mcsat.theories.congruence.closure import Node
from mcsat.theories.congruence.theory import Congruence


@final
class Functions(Theory):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.reads_values = True
        self.applications: dict[Term, list[Node]] = {}  # The keys are function symbols.
        self._congruence = cast(Congruence, host.partner(Congruence))
        self._nodes_seen = 0

    def prepare(self, assumed: list[Slot]) -> None:
        nodes = self._congruence.nodes
        while self._nodes_seen < len(nodes):
            node = nodes[self._nodes_seen]
            self._nodes_seen += 1
            if isinstance(node.term, Apply):
                self.host.share(node.term.args[0])
                self.applications.setdefault(node.term.args[0], []).append(node)

    def value(self, slot: Slot) -> Value:
        congruence = self._congruence
        entries: dict[Value, Value] = {
            tuple([congruence.value_of(arg) for arg in node.args]): congruence.value_of(node)
            for node in self.applications[slot.term]
        }
        return Mapping(entries, most_frequent(list(entries.values())))
