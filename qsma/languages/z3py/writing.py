"""Terms to z3py's expressions, by way of SMT-LIB text, which z3 reads in linear time."""

from __future__ import annotations

from typing import Any

import z3

from mcsat.terms.datatypes import DatatypeSort
from mcsat.terms.functions import DeclaredSort
from mcsat.terms.linear import INT, as_number
from mcsat.terms.term import Term, Variable
from mcsat.terms.walk import substitute
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.syntax import format_integer
from qsma.languages.smtlib.writing import named_variables
from qsma.languages.z3py.reading import Declarations


def declaration_of(declarations: Declarations, variable: Variable) -> Any:
    """A bound variable becomes the constant of its name."""
    known = declarations.originals.get(variable)
    if known is not None:
        return known
    return z3.Const(variable.name, declarations.sorts.originals[variable.sort]).decl()


def write(declarations: Declarations, term: Term) -> Any:
    table, context = declarations.table, declarations.context
    value = as_number(term)
    if value is not None:  # z3 would read a fraction as a division
        text = "-" * (value.numerator < 0) + format_integer(abs(value.numerator))
        if term.sort is INT:
            return z3.IntVal(text, context)
        return z3.RealVal(f"{text}/{format_integer(value.denominator)}", context)
    printer, symbols = Printer(table), dict[str, Any]()
    quotable: dict[Term, Term] = {}
    for variable in named_variables(table, term):
        alias = variable
        if "|" in variable.name or "\\" in variable.name or not variable.name.isprintable():
            alias = quotable[variable] = table.variable("", variable.sort)
        # With the prefix, no name hides a predefined one.
        symbols[printer.name(alias, "v!").strip("|")] = declaration_of(declarations, variable)
    term = substitute(table, term, quotable) if quotable else term
    sorts = {
        sort.name.strip("|"): original
        for sort, original in declarations.sorts.originals.items()
        if isinstance(sort, DeclaredSort | DatatypeSort)
    }
    script = f"(assert (let ((t {printer.term(term)})) (distinct t t t)))"
    return z3.parse_smt2_string(script, sorts, symbols, context)[0].arg(0)
