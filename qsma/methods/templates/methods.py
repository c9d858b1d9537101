"""The methods for a template. Each solves its ground formulas with a solver of its own, beside
formulas without quantifiers that stand in for the requirements."""

from __future__ import annotations

from mcsat.hints import Callable, final
from mcsat.terms.boolean import TRUE, implies
from mcsat.terms.term import Term
from mcsat.work.limits import Paused
from mcsat.work.options import Options
from qsma.game.game import Verdict
from qsma.methods.race import Method
from qsma.methods.root import Root
from qsma.methods.stack import Stack
from qsma.methods.templates.certificates import Certificates, Shape
from qsma.methods.templates.counterexamples import Counterexamples
from qsma.methods.templates.template import Template


class _Ground(Method):
    def __init__(self, template: Template, new_root: Callable[[Stack], Root]) -> None:
        super().__init__()
        self.template = template
        self._new_root = new_root
        self._stack = Stack(template.table)
        self._root: Root | None = None  # None while in use, as an exception may spoil it
        for formula in template.ground:
            self._stack.add(formula)

    def require(self, proxy: Term, formula: Term) -> None:
        self._stack.add(implies(self.template.table, proxy, formula))

    def solve(self) -> Verdict:
        guards = self.template.guards
        root, self._root = self._root or self._new_root(self._stack), None
        try:
            verdict = root.play({}, list(guards), False)
        except Paused:
            self._root = root
            raise
        self._root, self.core = root, [guards[guard] for guard in root.core]
        return verdict


@final
class Instances(_Ground):
    """What stands in follows from the requirements. So it can refute, and a model is checked."""

    def __init__(
        self,
        template: Template,
        new_root: Callable[[Stack], Root],
        options: Options,
        with_cells: bool,
    ) -> None:
        super().__init__(template, new_root)
        self._with_cells = with_cells
        self._checkers = {
            each.proxy: Counterexamples(template.table, options, each)
            for each in template.requirements.values()
        }

    def step(self) -> Verdict | None:
        verdict, is_met = self.solve(), True
        model = verdict.model
        if model is None:
            return Verdict(False, TRUE)
        for proxy, checker in self._checkers.items():
            found = checker.instances(model) if model.holds(proxy) else []
            if found and self._with_cells:
                found.append(checker.cell(model))
            for formula in found:
                self.require(proxy, formula)
                is_met = False
        return verdict if is_met else None


@final
class Multipliers(_Ground):
    """What stands in implies the requirements. So a model stands, and a refutation says nothing."""

    def __init__(self, template: Template, new_root: Callable[[Stack], Root], shape: Shape) -> None:
        super().__init__(template, new_root)
        self._shape = shape
        self._unencoded = list(template.requirements.values())

    def step(self) -> Verdict | None:
        if self._unencoded:
            requirement = self._unencoded[-1]
            condition = Certificates(self.template.table, requirement, self._shape).condition()
            self.require(requirement.proxy, condition)
            self._unencoded.pop()
            return None
        verdict = self.solve()
        self.is_exhausted = not verdict.holds
        return verdict if verdict.holds else None
