"""Hands a cube to the theories' projectors, for MBU, witnesses and optima."""

from __future__ import annotations

from mcsat.core.encoder import Encoder
from mcsat.core.projector import Projector
from mcsat.core.theory import Host
from mcsat.hints import final
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, symbols_in
from mcsat.terms.walk import substitute_all
from mcsat.theories.registry import projector_for, theories_for
from mcsat.work.limits import BrokenContract
from mcsat.work.options import Options


@final
class Projection:
    """Holds one projector of each kind, since they remember work from cube to cube."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._projectors: dict[type[Projector], Projector] = {}
        self.solution: dict[Term, Term] = {}  # that of the last cube: see `Projector.solution`

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> tuple[list[Term], bool]:
        """`cube` with each theory's variables eliminated, and whether `cube` is known to imply it.

        The cube alone chooses the projectors. It need not be asserted, so it may call for a theory
        that the search lacks.
        """
        done: list[type[Projector]] = []
        asked, exact, self.solution = kept, True, {}
        aliases: dict[Term, Term] = {}
        while (kind := projector_for(symbols_in(cube), done)) is not None:
            done.append(kind)
            projector = self._projectors.get(kind)
            if projector is None:
                projector = self._projectors[kind] = kind(self._host)
            cube = projector.project(cube, kept, model)
            exact = exact and projector.was_exact
            self.solution |= projector.solution
            if projector.aliases:
                aliases |= projector.aliases
                kept = kept | set(aliases)
        if aliases:
            cube = substitute_all(self._host.table, cube, aliases)
        _check_contract(self._host.table, cube, asked, model)
        return cube, exact and len(done) > 0


def _check_contract(table: TermTable, cube: list[Term], kept: set[Term], model: Model) -> None:
    """A client that learns a cube with any other variable would answer wrongly, and one that learns
    a cube which misses the model would never end."""
    for variable in free_variables(table, cube):
        if variable not in kept:
            raise BrokenContract(f"MBU has not removed {variable!r}")
    if not model.satisfies(cube):
        raise BrokenContract("the result of MBU is false in its model")


def by_projector(table: TermTable, variables: list[Term]) -> dict[Projector, list[Term]]:
    """Group variables, none of them Boolean, by the projector of their sort."""
    host = Encoder(table, Options(), theories_for)
    groups: dict[type[Projector], list[Term]] = {}
    for variable in variables:
        kind = projector_for(variable.sort.symbols, [])
        assert kind is not None
        groups.setdefault(kind, []).append(variable)
    return {kind(host): group for kind, group in groups.items()}
