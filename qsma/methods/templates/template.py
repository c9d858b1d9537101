"""A check read as `exists parameters. ground and (forall states. body) and ...`."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, implies
from mcsat.terms.nonlinear import Product
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms
from qsma.methods.base import Goal
from qsma.passes.universals import opened, states_of


@final
class Requirement:
    """While `proxy` is true, no values of `states` may satisfy `violation`."""

    def __init__(self, table: TermTable, block: Exists) -> None:
        self.proxy = table.variable("required", BOOL)
        self.states = states_of(table, block)
        self.parameters = block.free
        self.violation = block.args[0]


@final
class Template:
    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.ground: list[Term] = []  # These are the formulas, with proxies for universal parts.
        self.guards: dict[Term, Term] = {}  # Each key is assumed, and stands for a tracked formula.
        self.requirements: dict[Term, Requirement] = {}  # The keys are their blocks.

    def add(self, formula: Term, is_tracked: bool) -> bool:
        """Take a formula in, unless it has more than this one alternation."""
        table, ground = self.table, opened(self.table, formula, self._proxy)
        if ground is None:
            return False
        if is_tracked:
            guard = table.variable("tracked", BOOL)
            self.guards[guard], ground = formula, implies(table, guard, ground)
        self.ground.append(ground)
        return True

    def has_coefficients(self) -> bool:
        """Whether some parameter multiplies a state. That is what makes cells costly."""
        return any(0 < count < len(factors) for count, factors in self._products())

    def is_linear(self) -> bool:
        """Whether no state multiplies a state."""
        return all(count <= 1 for count, _ in self._products())

    def _proxy(self, block: Exists) -> Term:
        if block not in self.requirements:
            self.requirements[block] = Requirement(self.table, block)
        return self.requirements[block].proxy

    def _products(self) -> list[tuple[int, list[Term]]]:
        """For each product in a requirement: how many of its factors have a state, and them all."""
        table = self.table
        found: list[tuple[int, list[Term]]] = []
        for requirement in self.requirements.values():
            states = set(requirement.states)
            for term in subterms(table, [requirement.violation]):
                if isinstance(term, Product):
                    inner = [free_variables(table, [each]) for each in term.args]
                    found.append((sum(not states.isdisjoint(each) for each in inner), term.args))
        return found


def _template_of(table: TermTable, formulas: list[tuple[Term, bool]]) -> Template | None:
    """The formulas as a search for coefficients, if they are one. Some are tracked, for cores."""
    template = Template(table)
    is_one = all(template.add(formula, is_tracked) for formula, is_tracked in formulas)
    return template if is_one and template.has_coefficients() else None


def template_in(goal: Goal) -> Template | None:
    """The goal as a template, if it is one. All methods share it."""
    return goal.memo.get("template", lambda: _template_of(goal.stack.table, goal.formulas()))
