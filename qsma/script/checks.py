"""What a check-sat command asks. Solving and checking a certificate both take it from here."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import pinned
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, Value, Variable
from qsma.languages.smtlib.syntax import Expr
from qsma.script.context import Context, command_name

CHECKS: Final = ("check-sat", "check-sat-assuming", "check-sat-assuming-model", "check-sat-using")


@final
class Check:
    """A command of `CHECKS`. It is valid until the assertions change."""

    def __init__(self, context: Context, command: Expr) -> None:
        self.assumptions: list[Term] = []
        self.written: list[Expr] = []  # These are the assumptions as they were written.
        self.assignment: dict[Term, Value] = {}
        self._context = context
        name = command_name(command)
        if name == "check-sat":
            command.arguments(0, "(check-sat)")
        elif name == "check-sat-using":  # z3's tactic is only advice.
            if len(command.items) < 2:
                raise command.error("expected (check-sat-using tactic)")
        elif name == "check-sat-assuming":
            self.written = command.arguments(1, f"({name} (term ...))")[0].elements()
            elaborator = context.elaborator()
            self.assumptions = [elaborator.formula(expr) for expr in self.written]
        else:
            names, values = command.arguments(2, f"({name} (name ...) (value ...))")
            self._assign(names, values)

    def assertions(self) -> list[Term]:
        """The formulas whose conjunction the answer is about."""
        table, values = self._context.table, self.assignment.items()
        pins = [pinned(table, variable, value) for variable, value in values]
        return self._context.axioms() + self._context.assertions() + self.assumptions + pins

    def _assign(self, names: Expr, values: Expr) -> None:
        if len(names.elements()) != len(values.elements()):
            raise values.error("there must be as many values as names")
        table, elaborator = self._context.table, self._context.elaborator()
        for name, value in zip(names.items, values.items, strict=True):
            variable = elaborator.term(name)
            if not isinstance(variable, Variable):
                raise name.error(f"{name.brief()} is not a declared constant")
            if is_uninterpreted(variable.sort):
                why = f"only a model gives values to the sort {variable.sort.name}"
                raise name.error(f"{name.brief()} cannot be assigned: {why}")
            if variable in self.assignment:
                raise name.error(f"{name.brief()} is assigned twice")
            term = elaborator.term(value, variable.sort)
            if term.quantified or has_uninterpreted(term) or free_variables(table, [term]):
                raise value.error(f"{value.brief()} is not a value")
            self.assignment[variable] = Model(table, {}).value(term)


def declared_status(command: Expr) -> str | None:
    """The answer that `command` says the next check has, if it is `(set-info :status ...)`."""
    if command_name(command) != "set-info" or len(command.items) != 3:
        return None
    _, keyword, value = command.items
    is_status = keyword.is_keyword(":status") and value.text in ("sat", "unsat", "unknown")
    return value.text if is_status else None
