"""The QSMA algorithm (Bonacina, Graham-Lengrand and Vauthier, CADE 2023)."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import atom_of, negate
from mcsat.terms.model import Model
from qsma.game.game import Call, Game, Play, Verdict


@final
class Qsma(Game):
    def play(self, call: Call) -> Play:
        """The paper's subtreeIsSolved(n, M).

        Termination: a child that contradicts its proxy has refined its U or O, so that L excludes
        the last model. MBU and MBO have finite bases, so that happens finitely often.
        """
        given = Model(self.table, call.assignment.copy())
        for cube in call.node.under:
            if given.holds(cube):
                return Verdict(True, cube)
        for clause in call.node.over:
            if not given.holds(clause):
                return Verdict(False, negate(clause))
        while True:
            model = self.extend(call)
            if model is None:
                return self.lose(call)
            # A proxy outside this implicant of F counts as unassigned, and L' must not rely on it.
            needed = self.implicant(call).cover(call.obligations())
            sufficient = list(needed)  # This is L': that implicant, and why each proxy is right.
            for literal in needed:  # This loop is the paper's solutionForAllChildren(n, M').
                child = self.tree.node_of.get(atom_of(literal))
                if child is not None:
                    verdict = yield self.descend(call, child, model)
                    if verdict.holds != model.holds(child.proxy):
                        break
                    sufficient.append(verdict.reason)  # This part of U, or of not O, holds.
            else:
                return self.win(call, model, sufficient)
