"""A narrower width first (after Jonáš and Strejček, SAT 2016).

A search begins by deciding that each variable is a small signed number. Such a model is one at the
full width, and its values make small circuits where they become constants. These are only
decisions, so a refutation never rests on them.
"""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.core.trail import UNASSIGNED, Literal
from mcsat.hints import Final, final
from mcsat.terms.boolean import conjunction, iff
from mcsat.terms.term import Term
from mcsat.terms.word_rewriting import build
from mcsat.terms.words import BIT, width_of

_WIDTHS: Final = [2, 4, 8]
_CONFLICTS: Final = 400  # After so many conflicts, a search makes its own decisions.


@final
class Narrowing(Theory):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        host.add_leader(self)
        self._fits: list[list[Literal]] = [[] for _ in _WIDTHS]  # Each says that a variable fits.
        self._order: list[Literal] = []  # It has the same literals, the narrowest first.
        self._next = 0  # The literals before this place are assigned.
        self._level = 0  # They were last seen to be so at this level.
        self._end = host.options.statistics.conflicts + _CONFLICTS

    def admit(self, variables: list[Term]) -> None:
        table = self.host.table
        for variable in variables:
            size = width_of(variable)
            bits: list[Term] = [build(table, BIT, [variable], [i], 0) for i in range(size)]
            for place, width in enumerate([each for each in _WIDTHS if each < size]):
                copies = [iff(table, bits[i - 1], bits[i]) for i in range(width, size)]
                self.host.split(conjunction(table, copies))
                self._fits[place].append(self.host.derive(conjunction(table, copies)))
        self._order, self._next = [each for fits in self._fits for each in fits], 0

    def begin(self) -> None:
        self._end = self.host.options.statistics.conflicts + _CONFLICTS
        if self._order:  # The last model's decisions would otherwise stand.
            self.host.restart()

    def backtrack(self, level: int, size: int) -> None:
        if level < self._level:
            self._next, self._level = 0, 0

    def is_narrow(self, clause: Term) -> bool:
        return True  # This theory has no atoms of its own.

    def lead(self) -> bool:
        trail = self.host.trail
        while self._next < len(self._order) and self.host.options.statistics.conflicts < self._end:
            literal = self._order[self._next]
            if literal.slot.level == UNASSIGNED:
                trail.open_level()
                trail.decide(literal)
                return True
            self._next, self._level = self._next + 1, trail.level
        return False
