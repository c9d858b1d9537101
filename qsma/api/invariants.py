"""`qsma.invariant`, and its result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Generic

from mcsat.terms.boolean import conjunction
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.term import Term, Variable
from qsma.api.display import html_table, show
from qsma.api.keys import are_same
from qsma.api.language import Formula, Formulas
from qsma.api.libraries import SYMPY
from qsma.api.pickles import Versioned, packed, unpacked
from qsma.api.results import Model
from qsma.api.systems import read_system
from qsma.api.traces import Run, listed
from qsma.api.workspace import Workspace, workspace
from qsma.errors import InputError
from qsma.methods.horn.derivation import Fact
from qsma.queries.elimination import eliminate
from qsma.queries.safety import prove_safety
from qsma.synthesis.polishing import polish

_ELIMINATING_STEPS = 3_000_000


def invariant(
    step: Mapping[Any, Any] | Formulas[Formula],
    *,
    initial: Formulas[Formula],
    safe: Formulas[Formula],
    assumed: Formulas[Formula] = (),
    next: Mapping[Any, Any] | None = None,
    timeout: float | None = None,
) -> Safety[Formula]:
    """Whether every state that steps reach from an `initial` one is `safe`, and why.

    `step` maps each state symbol to its next value. Or it is a formula, and `next` maps each state
    symbol to the symbol of its next value. Other symbols are inputs, which each step chooses anew,
    as `assumed` allows.

    >>> start = "(declare-const x Int) (assert (= x 0))"
    >>> invariant({"x": "(+ x 2)"}, initial=start, safe="(distinct x 4)")
    Safety(fails, trace=[{x: 0}, {x: 2}, {x: 4}])
    """
    with workspace(timeout) as space:
        system, premise = read_system(space, step, next, initial, safe, assumed)
        # SymPy has simplified its expressions by the premise, so that is proved too.
        strict = system._replace(safe=conjunction(space.table, [system.safe, premise]))
        found = prove_safety(space.solver, strict)
        if not isinstance(found, list):
            return Safety(space.write(_plain(space, found)))
        size, inputs = len(system.state), system.inputs(space.table)
        last = dict(zip(system.state, found[-1].values, strict=False))
        if not system.is_unsafe_at(space.solver, last):
            cause = "a symbol's assumption fails, or the next value is undefined"
            raise InputError(f"the system reaches {space.values(last)}, where {cause}")
        trace = _runs(space, system.state, found, 0)
        return Safety(None, trace, _runs(space, inputs, found[1:], size))


def _plain(space: Workspace, formula: Term) -> Term:
    """The invariant without quantifiers, if it has no array and that is soon done. SymPy's answers
    cannot have any, so for those it takes as long as it must."""
    results = [formula]
    if formula.quantified and space.library == SYMPY:
        return eliminate(space.solver.sibling(), formula)
    if formula.quantified and not has_uninterpreted(formula):
        solver = space.solver.sibling()
        polish(
            space.table.budget,
            _ELIMINATING_STEPS,
            lambda: results.append(eliminate(solver, formula)),
        )
    return results[-1]


def _runs(space: Workspace, variables: list[Variable], facts: list[Fact], start: int) -> list[Run]:
    runs: list[Run] = []
    for fact in facts:
        first, last = (
            space.values(dict(zip(variables, values[start:], strict=False)))
            for values in (fact.first_values(), fact.values)
        )
        runs.append((first, last, fact.repeats))
    return runs


class Safety(Versioned, Generic[Formula]):
    """The answer of `invariant`. It is true if the system is safe."""

    __module__ = "qsma"

    def __init__(
        self, invariant: Formula | None, _states: Sequence[Run] = (), _inputs: Sequence[Run] = ()
    ) -> None:
        self._invariant = invariant
        self._states = list(_states)
        self._inputs = list(_inputs)

    @property
    def holds(self) -> bool:
        return not self._states

    @property
    def invariant(self) -> Formula | None:
        """It holds initially, each step keeps it, and it implies safety."""
        return self._invariant

    @property
    def trace(self) -> Sequence[Model[Formula]] | None:
        """The states of a run, from an initial one to an unsafe one."""
        return None if self.holds else listed(self._states)

    @property
    def inputs(self) -> Sequence[Model[Formula]] | None:
        """The inputs of each step of the trace."""
        return None if self.holds else listed(self._inputs)

    def __bool__(self) -> bool:
        return self.holds

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Safety):
            return NotImplemented
        is_same = are_same((self._invariant,), (other._invariant,))
        return is_same and (self._states, self._inputs) == (other._states, other._inputs)

    def __hash__(self) -> int:
        return len(self._states)

    def __repr__(self) -> str:
        if self.holds:
            return f"Safety(holds, invariant={show(self._invariant)})"
        return f"Safety(fails, trace={_shown(self._states)})"

    def _repr_html_(self) -> str:
        if self.holds:
            return html_table("holds", [("invariant", self._invariant)])
        return html_table("fails", [("trace", _shown(self._states))])

    def _state(self) -> tuple[Any, ...]:
        return packed(self._invariant), self._states, self._inputs

    def _restore(self, *state: Any) -> None:
        super()._restore(unpacked(state[0]), *state[1:])


def _shown(runs: list[Run]) -> str:
    parts: list[str] = []
    for first, last, count in runs:
        parts += [str(first)] * (count > 1) + ["..."] * (count > 2) + [str(last)]
    return show(f"[{', '.join(parts)}]")
