"""The steps of one search, for certificates, self-checks and traces."""

from __future__ import annotations

from mcsat.core.steps import LEARNT, Rule, Step
from mcsat.core.trail import Literal
from mcsat.hints import final
from mcsat.terms.boolean import negate
from mcsat.terms.term import NO_ARGS, Term, TermTable, Value
from mcsat.work.options import Options


@final
class Transition:
    """A transition of the search, named after its rule in de Moura and Jovanović's calculus."""

    def __init__(self, name: str, level: int, clause: list[Term], value: Value, rule: str) -> None:
        self.name = name
        self.level = level
        self.clause = clause
        self.value = value  # Unless this is None, the clause is one variable, which gets this.
        self.rule = rule


@final
class Journal:
    def __init__(self, table: TermTable, options: Options) -> None:
        self.steps: list[Step] = []
        self._table = table
        self._options = options

    def record(self, rule: Rule, clause: list[Literal], arguments: object = None) -> None:
        if self._options.self_check or self._options.journal:
            step = Step(rule, [literal.term() for literal in clause], NO_ARGS, arguments)
            if self._options.self_check and not self._is_valid(step):
                raise AssertionError(f"self-check: a step is not valid ({rule.name})")
            self.steps.append(step)

    def show(
        self, name: str, level: int, clause: list[Literal], value: Value = None, rule: str = ""
    ) -> None:
        trace = self._options.trace
        if trace is not None and self._options.traces_search:
            trace(Transition(name, level, [each.term() for each in clause], value, rule))

    def _is_valid(self, step: Step) -> bool:
        if step.rule is LEARNT:
            return self._propagation_refutes(set(step.conclusion))
        check = step.rule.check
        return check is None or check(self._table, step.conclusion, step.arguments)

    def _propagation_refutes(self, false: set[Term]) -> bool:
        if any(negate(literal) in false for literal in false):
            return True
        size = -1
        while size != len(false):
            size = len(false)
            for step in self.steps:
                remaining = {literal for literal in step.conclusion if literal not in false}
                if not remaining:
                    return True
                if len(remaining) == 1:
                    false.add(negate(remaining.pop()))
        return False
