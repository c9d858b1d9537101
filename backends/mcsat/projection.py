"""Theories at work on a cube, outside any search: MBU, and the witnesses and optima after it."""

from __future__ import annotations

from mcsat.core.encoder import Encoder
from mcsat.core.theory import Theory
from mcsat.options import Options
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value
from mcsat.theories.signature import Signature


def project(
    encoder: Encoder, cube: list[Term], kept: set[Term], model: Model
) -> tuple[list[Term], bool]:
    """`cube` with each theory's variables eliminated, and whether `cube` is known to imply that.

    The cube alone chooses the theories. It need not be asserted, so it may call for one that the
    search lacks; and a linear cube is best projected as such, whatever else the search has met.
    """
    variables = free_variables(encoder.table, cube)
    signature = Signature(encoder.table)
    signature.widen(cube, [model.value(variable) for variable in variables])
    theories = {
        encoder.projector(signature.theory_for(v)): None for v in variables if v not in kept
    }
    exact = bool(theories)
    for theory in theories:
        cube = theory.project(cube, kept, model)
        exact = exact and theory.projected_exactly
    return cube, exact


def by_theory(
    table: TermTable, variables: list[Term], cube: Term, values: list[Value]
) -> dict[Theory, list[Term]]:
    """First-order variables, under new theories that can take `cube` at these values."""
    signature = Signature(table)
    signature.widen([cube], values)
    encoder = Encoder(table, Options(), signature.theory_for)
    groups: dict[Theory, list[Term]] = {}
    for variable in variables:
        groups.setdefault(encoder.theory(variable), []).append(variable)
    return groups
