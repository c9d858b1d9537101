"""The text of a function in C: its helpers, its comment, its signature and its body."""

from __future__ import annotations

import re

from mcsat.terms.boolean import BOOL
from mcsat.terms.linear import REAL, Sum
from mcsat.terms.nonlinear import Root
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import subterms
from mcsat.terms.words import width_of
from qsma.languages.code.c.exact import ExactGenerator
from qsma.languages.code.c.terms import CGenerator
from qsma.languages.code.routine import Routine

_IDENTIFIER = re.compile(r"\w+")
_ROUNDED = [
    "A double is rounded at each step. So a result may differ in its last digits, and a",
    "comparison of nearly equal values may go the other way and choose another case.",
]
_EXACT = "The arithmetic is exact, however large its intermediate values are."
_NEAREST = "An output of type double is rounded once, at the end."
_MAY_FAIL = "It returns false on overflow: if an output does not fit its type."
_NOT_FINITE = "It returns false if a double that it reads is infinite or NaN."
_CANNOT_FAIL = "It returns true, as no output can overflow."


def to_c(table: TermTable, routine: Routine, name: str) -> str:
    is_exact = not _is_in_doubles(table, [term for _, term in routine.outputs])
    generator = (ExactGenerator if is_exact else CGenerator)(table, routine, name)
    inputs = list(zip(generator.parameters, [term for _, term in routine.inputs], strict=True))
    named = [] if routine.is_condition else routine.outputs
    outputs = [(generator.identifier(key), term) for key, term in named]
    results = generator.results()
    mentioned = set(_IDENTIFIER.findall(" ".join(results)))
    statements = _needed(generator.declarations, mentioned)

    body = [f"(void){each};" for each, _ in inputs if each not in mentioned]
    read = [(each, term) for each, term in inputs if each in mentioned]
    body += [
        f"{each} &= {generator.numeral((1 << width_of(term)) - 1, term.sort)};"
        for each, term in read
        if width_of(term) % 64
    ]
    flags = [generator.fits] if generator.fits else []
    body += [f"bool {flag} = true;" for flag in flags] + statements
    body += [f"*{each} = {text};" for (each, _), text in zip(outputs, results, strict=False)]
    doubles = [each for each, term in read if term.sort is REAL]
    if not is_exact:
        doubles = [f"*{each}" for each, term in outputs if term.sort is REAL]
    checks = [f"{generator.helper('finite')}({each})" for each in doubles] + flags
    if routine.is_condition:
        checks.append(f"({results[0]})" if checks else results[0])
    body.append(f"return {' && '.join(checks) or 'true'};")

    comment = routine.summary.splitlines() + _remarks(routine.inputs + named, inputs + outputs)
    if not is_exact:
        comment += _ROUNDED
    elif any(term.sort is not BOOL and not width_of(term) for term in generator.used):
        comment += [_EXACT] + [_NEAREST] * any(term.sort is REAL for _, term in outputs)
    comment += [_MAY_FAIL] * bool(flags or (doubles and not is_exact))
    comment += [_NOT_FINITE] * bool(doubles and is_exact)
    comment += [_CANNOT_FAIL] * (not checks)

    parameters = [f"{generator.type(term.sort)} {each}" for each, term in inputs]
    parameters += [f"{generator.type(term.sort)} *{each}" for each, term in outputs]
    function = "\n    ".join([f"bool {name}({', '.join(parameters) or 'void'})\n{{", *body]) + "\n}"
    helpers = _needed(generator.definitions(), set(_IDENTIFIER.findall(function)))
    parts = ["#include <stdbool.h>\n#include <stdint.h>", *helpers]
    return "\n\n".join([*parts, "/* " + "\n * ".join(comment) + "\n */\n" + function]) + "\n"


def _is_in_doubles(table: TermTable, outputs: list[Term]) -> bool:
    """Whether there are reals to read, and no integer or word whose value rounding could spoil."""
    terms = outputs + [each for each in subterms(table, outputs) if not _is_numeral(each)]
    has_doubles = any(each.sort is REAL and isinstance(each, Variable | Root) for each in terms)
    return has_doubles and all(each.sort in (BOOL, REAL) for each in terms)


def _is_numeral(term: Term) -> bool:
    return isinstance(term, Sum) and not term.args


def _needed(definitions: dict[str, str], mentioned: set[str]) -> list[str]:
    """The definitions that the `mentioned` names rest on, as a compiler would warn of any other.
    The names in those are added to `mentioned`."""
    kept: list[str] = []
    for name, text in reversed(definitions.items()):
        if name in mentioned:
            mentioned.update(_IDENTIFIER.findall(text))
            kept.append(text)
    return kept[::-1]


def _remarks(originals: list[tuple[str, Term]], parameters: list[tuple[str, Term]]) -> list[str]:
    lines: list[str] = []
    for (original, term), (each, _) in zip(originals, parameters, strict=True):
        remarks = [f"counts by its lowest {width_of(term)} bits"] * (width_of(term) % 64 > 0)
        remarks += [f"stands for {_harmless(original)}"] * (original != each)
        lines += [f"{each} {', and '.join(remarks)}."] * bool(remarks)
    return lines


def _harmless(name: str) -> str:
    """Within a comment, with no character that could end it, splice lines or be a trigraph."""
    return '"' + re.sub(r"[^A-Za-z0-9_ !.#$@~+-]", lambda m: f"<U+{ord(m[0]):04X}>", name) + '"'
