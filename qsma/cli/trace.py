"""The game's moves, for `qsma solve --trace`."""

from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import TermTable
from qsma.cli.streams import write
from qsma.game.game import Move
from qsma.game.tree import Node
from qsma.smtlib.printer import Printer, format_value


class Tracer:
    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._printer = Printer(table)

    def show(self, move: Move) -> None:
        node, verdict = move.call.node, move.verdict
        if move.model is not None:
            text = "tries " + self._choice(node, move.model)
        else:
            assert verdict is not None
            text = f"is {format_value(verdict.holds)}"
            if move.call.wants_reason:
                text += f" wherever {self._printer.term(verdict.reason)}"
        name = node.proxy.name if node.number else "root"
        write("stderr", f"; {'  ' * move.depth}{name} {text}\n")

    def _choice(self, node: Node, model: Model) -> str:
        proxies = [child.proxy for child in node.children]
        variables = node.variables
        if node.number == 0:
            terms = node.formulas + [child.source for child in node.children]
            hidden = set(proxies)
            variables = [v for v in free_variables(self._table, terms) if v not in hidden]
        pairs = [
            f"{self._printer.name(variable)} = {format_value(model.value(variable))}"
            for variable in variables + proxies
        ]
        return ", ".join(pairs) or "nothing"
