"""The methods for a template. Each solves its ground formulas with a solver of its own, beside
formulas without quantifiers that stand in for the requirements."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import TRUE, implies
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task
from qsma.methods.stack import Stack
from qsma.methods.templates.certificates import (
    CONSTRAINTS,
    HIGHER,
    PRODUCTS,
    SQUARES,
    Certificates,
    Shape,
)
from qsma.methods.templates.counterexamples import Counterexamples
from qsma.methods.templates.template import Template, template_in

_WEIGHTS: Final = [Rational(1), Rational(2), Rational(1, 2), Rational(64), Rational(1, 64)]
_SHAPES: Final = {
    "farkas": Shape(_WEIGHTS[:1], CONSTRAINTS),
    "farkas-scaled": Shape(_WEIGHTS, CONSTRAINTS),
    "handelman": Shape(_WEIGHTS[:1], PRODUCTS),
    "handelman-free": Shape([], PRODUCTS),
    "putinar": Shape(_WEIGHTS[:3], SQUARES),
    "putinar-higher": Shape(_WEIGHTS[:1], HIGHER),
}


def start(context: Context, goal: Goal, name: str) -> Task:
    template = template_in(goal)
    assert template is not None, "the plan starts these methods only on a template"
    if name in _SHAPES:
        return Multipliers(context, template, _SHAPES[name])
    return Instances(context, template, with_cells=name == "cegis-cells")


class _Ground(Task):
    def __init__(self, context: Context, template: Template) -> None:
        super().__init__()
        self.template = template
        self.is_resumable = True
        self._root = context.new_root(Stack(template.table))
        for formula in template.ground:
            self._root.stack.add(formula)

    def require(self, proxy: Term, formula: Term) -> None:
        self._root.stack.add(implies(self.template.table, proxy, formula))

    def solve(self) -> Verdict:
        guards = self.template.guards
        verdict = self._root.play({}, list(guards), False)
        self.core = [guards[guard] for guard in self._root.core]
        return verdict


@final
class Instances(_Ground):
    """What stands in follows from the requirements. So it can refute, and a model is checked."""

    def __init__(self, context: Context, template: Template, with_cells: bool) -> None:
        super().__init__(context, template)
        self._with_cells = with_cells
        self._checkers = {
            each.proxy: Counterexamples(template.table, context.options, each)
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

    def __init__(self, context: Context, template: Template, shape: Shape) -> None:
        super().__init__(context, template)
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
