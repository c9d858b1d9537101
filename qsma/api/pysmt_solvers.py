"""qsma as a solver, a quantifier eliminator and an interpolator of pySMT."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from itertools import count
from typing import Any

from pysmt import logics
from pysmt.environment import Environment, get_env
from pysmt.exceptions import PysmtTypeError, PysmtValueError, SolverStatusError
from pysmt.fnode import FNode
from pysmt.solvers.eager import EagerModel
from pysmt.solvers.interpolation import Interpolator
from pysmt.solvers.options import SolverOptions
from pysmt.solvers.qelim import QuantifierEliminator
from pysmt.solvers.smtlib import SmtLibBasicSolver, SmtLibIgnoreMixin
from pysmt.solvers.solver import IncrementalTrackingSolver, UnsatCoreSolver

from mcsat.terms.boolean import BOOL, TRUE, conjunction
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.work.options import Options
from qsma.api.pysmt_models import ExactModel, Values, answering
from qsma.errors import InputError
from qsma.languages.pysmt.reading import read
from qsma.languages.pysmt.writing import write
from qsma.queries.elimination import eliminate
from qsma.queries.interpolation import interpolate
from qsma.solver.solver import Solver

_NAME = "qsma"
_LOGICS = [logic for logic in logics.PYSMT_LOGICS if not logic.theory.strings]
_LOGICS += [logics.NRA, logics.NIA]
# Given no logic, pySMT looks for one that includes all the others.
_EVERYTHING = reduce(logics.Theory.combine, [logic.theory for logic in _LOGICS])
_LOGICS.append(logics.Logic("AUFBVNIRA", "", theory=_EVERYTHING))


def register(environment: Environment | None) -> None:
    """Add qsma to the private tables of the factory, as pySMT has no hook for a new solver."""
    if environment is not None and not isinstance(environment, Environment):
        raise InputError(f"expected a pySMT Environment, not {type(environment).__name__}")
    factory = (environment or get_env()).factory
    factory._all_solvers[_NAME] = factory._all_unsat_core_solvers[_NAME] = QsmaSolver
    factory._all_qelims[_NAME] = QsmaEliminator
    factory._all_interpolators[_NAME] = QsmaInterpolator
    if hasattr(factory, "preferences"):  # pySMT has this in the versions after 0.9.6.
        factory.preferences = {kind: _last(names) for kind, names in factory.preferences.items()}
    else:
        for kind in ("solver", "qelim", "interpolation"):
            attribute = f"{kind}_preference_list"
            setattr(factory, attribute, _last(getattr(factory, attribute)))


def _last(names: list[str]) -> list[str]:
    """`names` with ours last, in a new list: all environments share the default lists."""
    return names if _NAME in names else [*names, _NAME]


class _Converter:
    def __init__(self, environment: Environment, seed: int = 0) -> None:
        self.environment = environment
        self.table = TermTable()
        self.solver = Solver(self.table, Options(seed))
        self.variables: dict[str, Variable] = {}

    def formula(self, node: FNode) -> Term:
        term = read(self.table, self.environment, node, self.variables)
        if term.sort is not BOOL:
            raise PysmtTypeError("Argument must be boolean.")
        return term

    def back(self, term: Term) -> FNode:
        return write(self.table, self.environment, term)


class _Options(SolverOptions):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        for name, value in self.solver_options.items():
            if name != "timeout":
                raise PysmtValueError(f"unknown option {name!r}: qsma has only 'timeout'")
            if value is not None and not (isinstance(value, int | float) and value >= 0):
                raise PysmtValueError(f"the timeout must be a number of seconds, not {value!r}")

    def __call__(self, solver: QsmaSolver) -> None:
        pass


class QsmaSolver(IncrementalTrackingSolver, UnsatCoreSolver, SmtLibBasicSolver, SmtLibIgnoreMixin):
    """The last two bases let a script from pySMT's parser be evaluated on it."""

    LOGICS = _LOGICS
    OptionsClass = _Options
    pending_pop: bool

    def __init__(self, environment: Environment, logic: logics.Logic, **options: Any) -> None:
        super().__init__(environment, logic, **options)
        self._terms = _Converter(environment, self.options.random_seed or 0)
        self._solver = self._terms.solver
        self._values: Values | None = None
        self._assumed: list[tuple[Term, FNode]] = []
        self._tracked: list[tuple[int, Term, str | None, FNode]] = []  # The int is the depth.

    def _clear_pending_pop(self) -> None:
        """`is_sat` leaves its formula asserted, so that the model can be read."""
        if self.pending_pop:
            self.pending_pop = False
            self.pop()

    def _reset_assertions(self) -> None:
        self._clear_pending_pop()
        self._solver.clear()
        self._terms.variables.clear()
        self._backtrack_points.clear()
        self._tracked, self._values = [], None

    def _add_assertion(self, formula: FNode, named: str | None = None) -> FNode:
        self._clear_pending_pop()
        # In either mode a core must be unsatisfiable alone, so it may need unnamed assertions.
        term, tracked = self._terms.formula(formula), self.options.unsat_cores_mode is not None
        self._solver.add(term, tracked)
        if tracked:
            self._tracked.append((self._solver.depth, term, named, formula))
        self._values = None
        return formula

    def _push(self, levels: int = 1) -> None:
        self._clear_pending_pop()
        self._solver.push(levels)

    def _pop(self, levels: int = 1) -> None:
        self._clear_pending_pop()
        if not 0 <= levels <= self._solver.depth:
            raise PysmtValueError(f"cannot pop {levels} levels: the stack has {self._solver.depth}")
        self._solver.pop(levels)
        while self._tracked and self._tracked[-1][0] > self._solver.depth:
            self._tracked.pop()

    def is_sat(self, formula: FNode) -> bool:
        self._clear_pending_pop()
        depth = self._solver.depth
        try:
            return bool(super().is_sat(formula))
        finally:  # pySMT forgets to pop after an exception.
            self.pending_pop = self._solver.depth > depth

    def _solve(self, assumptions: Iterable[FNode] | None = None) -> bool:
        self._clear_pending_pop()
        self._values = self._last_result = None
        limits = self._terms.table.budget.limits
        try:
            with answering():
                limits.set_timeout(self.options.solver_options.get("timeout"))
                limits.poll()
                self._assumed = [(self._terms.formula(node), node) for node in assumptions or []]
                verdict = self._solver.check(assumptions=[term for term, _ in self._assumed])
        finally:
            limits.set_timeout(None)
        if verdict.model is not None:
            variables = self._terms.variables
            self._values = Values(self.environment, self._solver, variables, verdict.model)
        return verdict.holds

    def check_sat(self, assumptions: Iterable[FNode] | None = None) -> bool:
        return bool(self.solve(assumptions))

    def set_option(self, name: str, value: str) -> None:
        """Of a script's options, these two have an effect here."""
        if name == "timeout":
            if not str(value).isdecimal():
                raise PysmtValueError(f":timeout takes milliseconds, not {value!r}")
            self.options.solver_options = {"timeout": float(value) / 1000 or None}
        elif name == "produce-unsat-cores" and value == "true":
            self.options.unsat_cores_mode = self.options.unsat_cores_mode or "all"

    def get_value(self, formula: FNode) -> FNode:
        return self._last_values().of(formula)

    def get_model(self) -> EagerModel:
        return ExactModel(self._last_values())

    def print_model(self, name_filter: str | None = None) -> None:
        for symbol, value in self.get_model():
            if name_filter is None or not symbol.symbol_name().startswith(name_filter):
                print(f"{symbol} = {value}")

    def get_unsat_core(self) -> set[FNode]:
        return set(self.get_named_unsat_core().values())

    def get_named_unsat_core(self) -> dict[str, FNode]:
        self._check_unsat_core_config()
        core = set(self._solver.core)
        candidates = [entry[1:] for entry in self._tracked]
        candidates += [(term, None, node) for term, node in self._assumed]
        given = {name for _, name, _ in candidates}
        fresh = (f"_a_{number}" for number in count() if f"_a_{number}" not in given)
        named: dict[str, FNode] = {}
        for term, name, node in candidates:
            if term in core:  # As in pySMT's z3 solver, a missing or repeated name is replaced.
                named[next(fresh) if name is None or name in named else name] = node
        return named

    def _last_values(self) -> Values:
        if self._values is None:
            raise SolverStatusError("there is no model: it takes a check that has just said sat")
        return self._values

    def _exit(self) -> None:
        self._solver.clear()


class _Stateless:
    """A base of the eliminator and the interpolator, which use a new solver for each call."""

    LOGICS = _LOGICS

    def __init__(self, environment: Environment, logic: logics.Logic | None = None) -> None:
        super().__init__()
        self.environment = environment
        self.logic = logic

    def _exit(self) -> None:
        pass


class QsmaEliminator(_Stateless, QuantifierEliminator):
    def eliminate_quantifiers(self, formula: FNode) -> FNode:
        terms = _Converter(self.environment)
        with answering():
            return terms.back(eliminate(terms.solver, terms.formula(formula)))


class QsmaInterpolator(_Stateless, Interpolator):
    def binary_interpolant(self, a: FNode, b: FNode) -> FNode | None:
        sequence = self.sequence_interpolant([a, b])
        return None if sequence is None else sequence[0]

    def sequence_interpolant(self, formulas: Iterable[FNode]) -> list[FNode] | None:
        """Each interpolant, with the next formula, implies the next interpolant."""
        terms = _Converter(self.environment)
        parts = [terms.formula(formula) for formula in formulas]
        sequence = [TRUE]
        for cut in range(1, len(parts)):
            before = conjunction(terms.table, [sequence[-1], parts[cut - 1]])
            after = conjunction(terms.table, parts[cut:])
            with answering():
                interpolant = interpolate(terms.solver, before, after)
            if interpolant is None:
                return None
            sequence.append(interpolant)
        return [terms.back(interpolant) for interpolant in sequence[1:]]
