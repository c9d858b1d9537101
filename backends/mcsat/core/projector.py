"""The protocol for MBU, witnesses and optima. A theory needs it only to serve under quantifiers."""

from __future__ import annotations

from mcsat.core.steps import Rule
from mcsat.core.theory import Host
from mcsat.hints import Callable, Final
from mcsat.terms.boolean import atom_of
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value, Variable

Solve = Callable[[TermTable, list[Term], list[Term], Model], dict[Term, Term]]
_MBU: Final = Rule("mbu")


class Projector:
    """Works on one cube and one model of it, outside any search. The cube may also have literals of
    other theories, which are left as they are."""

    def __init__(self, host: Host) -> None:
        self.host = host
        self.rule = _MBU  # The last projection was a step by this rule.
        self.was_exact = False  # If set, the last cube is known to imply its projection.
        self.aliases: dict[Term, Term] = {}  # These new variables stand for terms over kept ones.

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        """Eliminate this theory's variables, all but `kept`, from a cube that `model` satisfies.

        The result holds in `model` and implies that the cube has a solution. Over all models
        there are finitely many results. Any new variable is given its value in `model`.
        """
        raise NotImplementedError

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        """Terms without `variables` that, put in their places, keep `cube` true in `model`.

        Over all models there are finitely many results.
        """
        raise NotImplementedError

    def root_witness(self, variable: Term, cube: list[Term], model: Model) -> Term:
        """A witness for the only variable of `cube` that is no input. Unlike those of `witnesses`
        it may have roots of polynomials, so that it exists for every cube."""
        raise NotImplementedError

    def through_fields(
        self, variables: list[Term], cube: list[Term], model: Model, solve: Solve
    ) -> dict[Term, Term]:
        """Witnesses for variables of all sorts, by `solve`. If this theory's values hold those of
        others, it first rewrites the cube to speak of their fields alone."""
        return solve(self.host.table, variables, cube, model)

    def extremum(self, variable: Term, cube: list[Term], model: Model, upward: bool) -> Value:
        """The supremum, or infimum, of an interval of solutions around the value in `model`.

        `cube` has no other variable. The result is None if the interval has no end.
        """
        raise NotImplementedError

    def obstacle(self, symbols: int) -> str:
        """Why MBU has no finite basis for formulas with these symbols, or "" if it has one."""
        return ""

    def prefers_equations(self, symbols: int) -> bool:
        """Whether the search finds a term's value faster, by an equation, than evaluation does."""
        return False

    def beyond(self, variable: Term, value: Value, upward: bool) -> Term:
        """The formula that `variable` is above `value`, or below."""
        table, sort = self.host.table, variable.sort
        end = sort.constant(table, value)
        return sort.exceeds(table, variable, end) if upward else sort.exceeds(table, end, variable)


def project_booleans(cube: list[Term], kept: set[Term]) -> list[Term]:
    """A Boolean variable is eliminated from a cube by dropping its literal."""
    return [e for e in cube if not isinstance(atom_of(e), Variable) or atom_of(e) in kept]
