"""`define-fun-rec` and `define-funs-rec`: each function is declared, and an axiom defines it."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.boolean import BOOL, TRUE, atom_of
from mcsat.terms.functions import apply, function
from mcsat.terms.quantifier import Exists, forall
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute, subterms
from qsma.languages.smtlib.elaborator import Elaborator
from qsma.languages.smtlib.symbols import Definition, Symbols
from qsma.languages.smtlib.syntax import Expr

_SIGNATURE = "name ((name sort) ...) sort"


def define_recursive(table: TermTable, symbols: Symbols, command: Expr) -> list[Term]:
    """Carry out the command, and return its axioms."""
    signatures, bodies = _parts(command)
    defined: list[tuple[str, Definition]] = []
    try:
        for name, parameters, result in signatures:
            domain = [each.sort for each in Elaborator(table, symbols).bind_variables(parameters)]
            symbol = function(table, name.symbol(), domain or [BOOL], symbols.sort(result))
            # A constant is a call too, so that no result takes it for a variable that may vary.
            term = symbol if domain else apply(table, symbol, [TRUE])
            definition = Definition([], term, "recursive")
            symbols.define(symbols.require_new(name, definition), definition)
            defined.append((name.text, definition))
        macros = [
            _read_body(table, symbols, definition, signature[1], body)
            for (_, definition), signature, body in zip(defined, signatures, bodies, strict=True)
        ]
    except BaseException:
        for text, definition in reversed(defined):
            symbols.retract(text, definition)
        raise
    if len(macros) == 1 and defined[0][1].body not in subterms(table, [macros[0].body]):
        symbols.retract(*defined[0])  # It does not recur, so it is a macro like any other.
        symbols.define(defined[0][0], macros[0])
        return []
    return [definition.axiom for _, definition in defined if definition.axiom is not None]


def are_same(table: TermTable, pairs: list[tuple[Definition, Definition]]) -> bool:
    """Whether the two recursive definitions of each pair differ only in their variables."""
    if any(old.axiom is None or not new.has_sorts_of(old) for new, old in pairs):
        return False
    renaming = {new.body: old.body for new, old in pairs}
    equations: list[tuple[Term, Term]] = []
    for new, old in pairs:
        first, second = atom_of(cast(Term, new.axiom)), atom_of(cast(Term, old.axiom))
        if not isinstance(first, Exists) or not isinstance(second, Exists) or not new.domain:
            return False
        renaming.update(zip(first.bound, second.bound, strict=True))
        equations.append((first.args[0], second.args[0]))
    return all(substitute(table, first, renaming) is second for first, second in equations)


def _parts(command: Expr) -> tuple[list[list[Expr]], list[Expr]]:
    if command.items[0].text == "define-fun-rec":
        parts = command.arguments(4, f"(define-fun-rec {_SIGNATURE} term)")
        return [parts[:3]], parts[3:]
    form = f"(define-funs-rec (({_SIGNATURE}) ...) (term ...))"
    signatures, bodies = (each.elements() for each in command.arguments(2, form))
    if len(signatures) != len(bodies) or any(len(each.items) != 3 for each in signatures):
        raise command.error(f"expected {form}")
    return [each.items for each in signatures], bodies


def _read_body(
    table: TermTable, symbols: Symbols, definition: Definition, parameters: Expr, body: Expr
) -> Definition:
    """Give `definition` its axiom. Return the macro with that body."""
    elaborator, symbol = Elaborator(table, symbols), definition.body
    variables = elaborator.bind_variables(parameters)
    term = elaborator.term(body, definition.result)
    if elaborator.labels:
        raise body.unsupported(":named in a recursive definition")
    call = apply(table, symbol, list(variables)) if variables else symbol
    definition.axiom = forall(table, variables, term.sort.equal(table, call, term))
    return Definition(variables, term, "defined")
