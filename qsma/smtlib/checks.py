"""What a check-sat command asks. Solving and checking a certificate both take it from here."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, Value, Variable
from qsma.smtlib.context import Context, command_name
from qsma.smtlib.syntax import Expr

CHECKS: Final = ("check-sat", "check-sat-assuming", "check-sat-assuming-model")


@final
class Check:
    """A command of `CHECKS`. It is good for as long as the assertions stand."""

    def __init__(self, context: Context, command: Expr) -> None:
        self.assumptions: list[Term] = []
        self.written: list[Expr] = []  # one for each assumption
        self.assignment: dict[Term, Value] = {}
        self._context = context
        name = command_name(command)
        if name == "check-sat":
            command.arguments(0, "(check-sat)")
        elif name == "check-sat-assuming":
            self.written = command.arguments(1, f"({name} (term ...))")[0].elements()
            elaborator = context.elaborator()
            self.assumptions = [elaborator.term(expr, BOOL) for expr in self.written]
        else:
            names, values = command.arguments(2, f"({name} (name ...) (value ...))")
            self._assign(names, values)

    def assertions(self) -> list[Term]:
        """The formulas whose conjunction the answer is about."""
        table, values = self._context.table, self.assignment.items()
        pins = [v.sort.equal(table, v, v.sort.constant(table, value)) for v, value in values]
        return self._context.assertions() + self.assumptions + pins

    def _assign(self, names: Expr, values: Expr) -> None:
        if len(names.elements()) != len(values.elements()):
            raise values.error("there must be as many values as names")
        table, elaborator = self._context.table, self._context.elaborator()
        for name, value in zip(names.items, values.items, strict=True):
            variable = elaborator.term(name)
            if not isinstance(variable, Variable):
                raise name.error(f"{name.brief()} is not a declared constant")
            if variable.sort.uninterpreted:
                raise name.error(
                    f"{name.brief()} cannot be assigned: only a model gives values "
                    f"to the sort {variable.sort.name}"
                )
            if variable in self.assignment:
                raise name.error(f"{name.brief()} is assigned twice")
            term = elaborator.term(value, variable.sort)
            if term.quantified or term.uninterpreted or free_variables(table, [term]):
                raise value.error(f"{value.brief()} is not a value")
            self.assignment[variable] = Model(table, {}).value(term)
