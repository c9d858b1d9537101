"""Hands a cube to the theories' projectors, for MBU, witnesses and optima."""

from __future__ import annotations

from mcsat.core.encoder import Encoder
from mcsat.core.projector import Projector
from mcsat.core.steps import count_step
from mcsat.core.theory import Host
from mcsat.hints import final
from mcsat.terms.boolean import BOOL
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

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> tuple[list[Term], bool]:
        """`cube` with each theory's variables eliminated, and whether `cube` is known to imply it.

        The cube alone chooses the projectors. It need not be asserted, so it may call for a theory
        that the search lacks.
        """
        done: list[type[Projector]] = []
        asked, exact = kept, True
        aliases: dict[Term, Term] = {}
        while (kind := projector_for(symbols_in(cube), done)) is not None:
            done.append(kind)
            projector = self._projectors.get(kind)
            if projector is None:
                projector = self._projectors[kind] = kind(self._host)
            cube = projector.project(cube, kept, model)
            count_step(self._host.options, projector.rule)
            exact = exact and projector.was_exact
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


def projector_of(table: TermTable, symbols: int) -> Projector:
    """A new projector: the first that is registered for any of these symbols."""
    kind = projector_for(symbols, [])
    assert kind is not None
    return kind(Encoder(table, Options(), theories_for))


def witnesses(
    table: TermTable, variables: list[Term], cube: list[Term], model: Model
) -> dict[Term, Term]:
    """Terms without `variables` that, put in their places, keep `cube` true in `model`."""
    if projector_for(symbols_in(cube), []) is None:
        return _witnesses_by_sort(table, variables, cube, model)
    outermost = projector_of(table, symbols_in(cube))
    return outermost.through_fields(variables, cube, model, _witnesses_by_sort)


def _witnesses_by_sort(
    table: TermTable, variables: list[Term], cube: list[Term], model: Model
) -> dict[Term, Term]:
    free = set(free_variables(table, cube))
    terms: dict[Term, Term] = {}
    groups: dict[object, list[Term]] = {}
    for each in variables:
        value = model.value(each) if each.sort is BOOL else each.sort.default
        terms[each] = each.sort.constant(table, value)
        if each in free and each.sort is not BOOL:
            groups.setdefault(projector_for(each.sort.symbols, []), []).append(each)
    for group in groups.values():
        terms.update(projector_of(table, group[0].sort.symbols).witnesses(group, cube, model))
    return terms
