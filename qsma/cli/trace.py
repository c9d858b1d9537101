"""The game's moves, for `qsma solve --trace`."""

from mcsat.terms.model import Model
from mcsat.terms.term import Variable
from mcsat.terms.walk import subterms
from qsma.cli.streams import write
from qsma.game.game import Call, Move
from qsma.game.tree import Node
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.syntax import printable
from qsma.languages.smtlib.values import format_value
from qsma.script.context import Context


class Tracer:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._check: Call | None = None  # the call on the root that the rest is about
        self._printer = Printer(context.table)
        self._constants: list[Variable] = []
        self._children: list[Node] = []

    def show(self, move: Move) -> None:
        node, verdict = move.call.node, move.verdict
        if move.depth == 0 and move.call is not self._check:
            self._begin(move.call)
        if move.model is not None:
            text = "tries " + self._choice(node, move.model)
        else:
            assert verdict is not None
            text = f"is {format_value(verdict.holds)}"
            if move.call.wants_reason:
                text += f" wherever {self._printer.term(verdict.reason)}"
        name = self._printer.proxy(node.proxy) if node.number else "root"
        write("stderr", f"; {'  ' * move.depth}{name} {printable(text)}\n")

    def _begin(self, check: Call) -> None:
        """Find the user's part of the root, which also holds guards and popped assertions."""
        context = self._context
        live = set(subterms(context.table, context.solver.assertions() + check.assumptions))
        declared = context.symbols.of_origin("declared").values()
        self._check, self._printer = check, Printer(context.table)
        self._constants = [term for term in declared if isinstance(term, Variable)]
        self._children = [c for c in check.node.children if c.source in live or c.proxy in live]
        for constant in self._constants:
            self._printer.name(constant)  # before a bound variable takes the name

    def _choice(self, node: Node, model: Model) -> str:
        variables = node.variables if node.number else self._constants
        children = node.children if node.number else self._children
        named = [(self._printer.name(variable), variable) for variable in variables]
        named += [(self._printer.proxy(child.proxy), child.proxy) for child in children]
        pairs = [f"{name} = {format_value(model.value(v), v.sort)}" for name, v in named]
        return ", ".join(pairs) or "nothing"
