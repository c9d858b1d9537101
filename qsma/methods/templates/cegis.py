"""CEGIS on a template: instances of the requirements stand in for them, so it can also refute."""

from __future__ import annotations

from mcsat.hints import Iterator, final
from mcsat.terms.boolean import implies
from mcsat.terms.model import Model
from mcsat.terms.term import Term
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task
from qsma.methods.stack import Stack
from qsma.methods.templates.counterexamples import Counterexamples
from qsma.methods.templates.template import Template, template_in
from qsma.synthesis import loop


@final
class Cegis(Task):
    """If `with_cells`, it also excludes a cell around each candidate that fails."""

    def __init__(self, context: Context, goal: Goal, with_cells: bool = False) -> None:
        super().__init__()
        template = self._template = template_in(goal) or Template(context.table)
        self.is_resumable, self.is_exhausted = True, not template.requirements
        self._with_cells = with_cells
        self._root = context.new_root(Stack(context.table))
        for formula in template.ground:
            self._root.stack.add(formula)
        self._checkers = {
            each.proxy: Counterexamples(context.table, context.options, each)
            for each in template.requirements.values()
        }

    def step(self) -> Verdict | None:
        root, guards = self._root, self._template.guards
        verdict = loop.step(lambda: root.play({}, list(guards), False), root.stack.add, self._learn)
        self.core = [guards[guard] for guard in root.core]
        return verdict

    def _learn(self, candidate: Model) -> Iterator[Term]:
        for proxy, checker in self._checkers.items():
            found = checker.instances(candidate) if candidate.holds(proxy) else []
            if found and self._with_cells:
                found.append(checker.cell(candidate))
            for formula in found:
                yield implies(self._template.table, proxy, formula)
