"""MBU, witnesses and optima over numbers. The cube alone chooses the method, so a linear cube is
projected as such whatever else the search has met."""

from __future__ import annotations

from mcsat.core.projector import Projector
from mcsat.core.steps import Rule
from mcsat.core.theory import Host
from mcsat.hints import Final, cast, final
from mcsat.terms.linear import INT, REAL, NumberSort
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import NONLINEAR, ROOT
from mcsat.terms.quantifier import free_variables
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable, Value, Variable, symbols_in
from mcsat.terms.walk import independent_groups
from mcsat.theories.arithmetic.groups import INTEGERS, IRRATIONALS, PRODUCTS
from mcsat.theories.arithmetic.linear.projection import project
from mcsat.theories.arithmetic.methods import UNDECIDABLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mcsat.theories.arithmetic.linear.hull import Hulls
    from mcsat.theories.arithmetic.nonlinear.polynomials import Ring

_NONLINEAR: Final = PRODUCTS | IRRATIONALS
_FEWEST_LITERALS: Final = 10  # A smaller cube is projected well enough by the model.
_LINEAR_MBU: Final = Rule("linear-mbu", is_gap=False)
_OTHER_MBU: Final = Rule("arithmetic-mbu")


@final
class ArithmeticProjector(Projector):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._hulls: Hulls | None = None
        self._ring: Ring | None = None

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        self.was_exact = False
        variables = free_variables(self.host.table, cube)
        bound = {v for v in variables if v not in kept and isinstance(v.sort, NumberSort)}
        parts = self._parts(cube, variables, bound, model)
        self.rule = _OTHER_MBU if any(each[1] for each in parts) else _LINEAR_MBU
        result: list[Term] = []
        for part, traits, own in parts:
            result += self._project(part, traits, kept, model) if own else part
        self.was_exact = self.was_exact and len(parts) == 1
        return result

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        free = free_variables(self.host.table, cube)
        bound = {v for v in free if v in variables}
        solved: dict[Term, Term] = {}
        for part, traits, own in self._parts(cube, free, bound, model):
            if own:
                solved |= self._witnesses([v for v in variables if v in own], part, traits, model)
        return solved

    def root_witness(self, variable: Term, cube: list[Term], model: Model) -> Term:
        ring = self._polynomials()
        from mcsat.theories.arithmetic.nonlinear import root_terms  # for a quick start

        return root_terms.witness_with_roots(ring, variable, cube, model)

    def extremum(self, variable: Term, cube: list[Term], model: Model, upward: bool) -> Value:
        traits = _traits(cube, [cast(Variable, variable)], model)
        if traits & _NONLINEAR:
            ring = self._polynomials()
            from mcsat.theories.arithmetic.nonlinear import witness as cells  # for a quick start

            return cells.extremum(ring, variable, cube, model, upward)
        if traits & INTEGERS:
            from mcsat.theories.arithmetic.integer import witness as whole  # for a quick start

            return whole.extremum(self.host, variable, cube, model, upward)
        from mcsat.theories.arithmetic.linear.witness import extremum  # for a quick start

        return extremum(variable, cube, model, upward)

    def obstacle(self, symbols: int) -> str:
        return UNDECIDABLE if symbols & NONLINEAR and symbols & INT.symbols else ""

    def prefers_equations(self, symbols: int) -> bool:
        """NLSAT is quick with irrational values. Over integers an equation is a subset sum."""
        return symbols & NONLINEAR != 0 and not symbols & INT.symbols

    def beyond(self, variable: Term, value: Value, upward: bool) -> Term:
        if not isinstance(value, Irrational):
            return super().beyond(variable, value, upward)
        from mcsat.theories.arithmetic.nonlinear import witness as cells  # for a quick start

        return cells.beyond(self.host.table, variable, value, upward)

    def _parts(
        self, cube: list[Term], variables: list[Variable], bound: set[Variable], model: Model
    ) -> list[tuple[list[Term], int, set[Variable]]]:
        """Parts of the cube, each with its traits and its share of `bound`, the variables to
        eliminate. Only a cube that mixes sorts is split, so that its reals keep their method."""
        table, traits = self.host.table, _traits(cube, variables, model)
        if traits == INTEGERS or not traits & INTEGERS or not symbols_in(cube) & REAL.symbols:
            return [(cube, traits, bound)]
        pairs = [(p, free_variables(table, p)) for p in independent_groups(table, cube, bound)]
        return [(part, _traits(part, free, model), bound & set(free)) for part, free in pairs]

    def _project(self, cube: list[Term], traits: int, kept: set[Term], model: Model) -> list[Term]:
        table = self.host.table
        if traits & _NONLINEAR:
            ring, cube = self._polynomials(), _tied_to(table, cube, kept)
            if traits & INTEGERS:
                from mcsat.theories.arithmetic.nonlinear import mixed  # for a quick start

                return mixed.project(self.host, ring, cube, kept, model)
            from mcsat.theories.arithmetic.nonlinear import projection  # for a quick start

            cube = projection.opened(table, cube, kept, model)
            return projection.project(ring, cube, kept, model)
        if traits & INTEGERS:
            from mcsat.theories.arithmetic.integer.projection import Projection  # for a quick start

            return Projection(self.host, cube, kept, model).cube()
        if len(cube) >= _FEWEST_LITERALS and self.host.options.uses("hull"):
            from mcsat.theories.arithmetic.linear.hull import Hulls  # for a quick start

            hulls = self._hulls = self._hulls or Hulls(table, _FEWEST_LITERALS)
            exact = hulls.project(cube, kept)
            if exact is not None:
                self.was_exact = True
                return exact
        return project(table, cube, kept, model)

    def _witnesses(
        self, variables: list[Term], cube: list[Term], traits: int, model: Model
    ) -> dict[Term, Term]:
        if traits & _NONLINEAR:
            ring = self._polynomials()
            from mcsat.theories.arithmetic.nonlinear import witness as cells  # for a quick start

            return cells.witnesses(self.host, ring, variables, cube, model)
        if traits & INTEGERS:
            from mcsat.theories.arithmetic.integer import witness as whole  # for a quick start

            return whole.witnesses(self.host, variables, cube, model)
        from mcsat.theories.arithmetic.linear.witness import witnesses  # for a quick start

        return witnesses(self.host.table, variables, cube, model)[0]

    def _polynomials(self) -> Ring:
        self.host.table.budget.limits.expect_native_calls()
        from mcsat.theories.arithmetic.nonlinear.polynomials import Ring  # for a quick start

        ring = self._ring = self._ring or Ring(self.host.table)
        return ring


def _tied_to(table: TermTable, cube: list[Term], kept: set[Term]) -> list[Term]:
    """The cube less its parts that have only numbers to eliminate. The model solves those."""
    free = free_variables(table, cube)
    own = {v for v in free if v not in kept and isinstance(v.sort, NumberSort)}
    parts = independent_groups(table, cube, own)
    return [
        each for part in parts if not own.issuperset(free_variables(table, part)) for each in part
    ]


def _traits(cube: list[Term], variables: list[Variable], model: Model) -> int:
    mask = symbols_in(cube)
    traits = (INTEGERS if mask & INT.symbols else 0) | (PRODUCTS if mask & NONLINEAR else 0)
    if mask & ROOT.symbols or any(isinstance(model.value(v), Irrational) for v in variables):
        traits |= IRRATIONALS
    return traits
