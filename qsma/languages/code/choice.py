"""The languages that a routine can be written in."""

from __future__ import annotations

from mcsat.terms.term import TermTable
from qsma.languages.code.c.function import to_c
from qsma.languages.code.python import to_python
from qsma.languages.code.routine import Routine


def code_for(table: TermTable, routine: Routine, language: str, name: str) -> str:
    return {"python": to_python, "c": to_c}[language](table, routine, name)
