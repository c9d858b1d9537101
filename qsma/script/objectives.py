"""What `maximize`, `minimize` and `assert-soft` ask for."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.linear import REAL, as_number
from mcsat.terms.rational import ONE, Rational
from mcsat.terms.term import Term
from qsma.languages.smtlib.elaborator import Elaborator
from qsma.languages.smtlib.syntax import Expr


@final
class Objective:
    """A term to optimise; or, if it has a `weight`, a soft constraint of the group `text`."""

    def __init__(self, term: Term, text: str, maximize: bool, depth: int) -> None:
        self.term = term
        self.text = text
        self.maximize = maximize
        self.depth = depth
        self.weight: Rational | None = None


def read_objective(elaborator: Elaborator, command: Expr, depth: int) -> Objective:
    name = command.items[0].text
    if name != "assert-soft":
        expr = command.arguments(1, f"({name} term)")[0]
        return Objective(elaborator.objective(expr), expr.render(), name == "maximize", depth)
    if len(command.items) % 2 == 1:
        raise command.error("expected (assert-soft term :weight number :id name)")
    soft = Objective(elaborator.soft_constraint(command.items[1]), "", False, depth)
    soft.weight = ONE
    for place in range(2, len(command.items), 2):
        keyword, value = command.items[place], command.items[place + 1]
        if keyword.keyword() == ":id":
            value.symbol()
            soft.text = value.render()
        elif keyword.text == ":weight" or keyword.text == ":dweight":
            soft.weight = as_number(elaborator.term(value, REAL))
            if soft.weight is None:
                raise value.error("a weight must be a number")
        else:
            raise keyword.error(f"assert-soft takes :weight and :id, not {keyword.brief()}")
    elaborator.commit()
    return soft


def grouped(objectives: list[Objective]) -> list[list[Objective]]:
    """Each objective alone, and the soft constraints of a group where the first of them stands."""
    groups: dict[object, list[Objective]] = {}
    for each in objectives:
        groups.setdefault(each if each.weight is None else each.text, []).append(each)
    return list(groups.values())
