"""`--trace`: the moves of the game, the steps of passes and instances, and the engine's search."""

from mcsat.core.journal import Transition
from mcsat.core.steps import Step
from mcsat.terms.boolean import atom_of, disjuncts
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, Variable
from qsma.cli.streams import write
from qsma.game.game import Call, Move
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.syntax import printable
from qsma.script.context import Context


class Tracer:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._printer = Printer(context.table)
        self._constants: list[Term] = []
        self._depth = 0  # This is the depth of the call that the game is in.
        self._news = ""  # This is the last announcement, which is not repeated.

    def show(self, event: object) -> None:
        """Printing is not counted in steps, so the methods take the turns that they would have."""
        self._context.table.budget.uncounted(lambda: self._show(event))

    def _show(self, event: object) -> None:
        if isinstance(event, Move):
            self._show_move(event)
        elif isinstance(event, Step):
            self._write(0, f"{event.rule.name} gives {self._clause(event.conclusion)}")
        elif isinstance(event, Transition):
            text = self._clause(event.clause)
            if event.value is not None:
                text += f" -> {self._printer.value(event.value, event.clause[0].sort)}"
            text += f" by {event.rule}" if event.rule else ""
            self._write(self._depth + 1, f"[{event.level}] {event.name} {text}")
        elif event != self._news:
            self._news = str(event)
            self._write(0, self._news)

    def _show_move(self, move: Move) -> None:
        node, verdict, self._depth = move.call.node, move.verdict, move.depth
        if move.model is not None:
            text = "tries " + self._choice(move, move.model)
        elif verdict is not None:
            text = f"is {str(verdict.holds).lower()}"
            text += f" wherever {self._clause([verdict.reason])}" if move.call.wants_reason else ""
            self._depth = max(move.depth - 1, 0)
        else:
            if move.depth == 0:
                self._begin(move)
            return
        self._write(
            move.depth, f"{self._printer.proxy(node.proxy) if node.number else 'root'} {text}"
        )

    def _begin(self, move: Move) -> None:
        """Name the constants and the proxies, before a bound variable takes one of their names."""
        constants = list(self._context.symbols.of_origin("declared").values())
        if constants != self._constants:
            self._constants, self._printer = constants, Printer(self._context.table)
            for each in [each for each in constants if isinstance(each, Variable)]:
                self._printer.name(each)
        for node in move.call.node.descendants()[1:]:
            self._printer.proxy(node.proxy)

    def _choice(self, move: Move, model: Model) -> str:
        """The values of the node's variables and proxies, and of those that it looks ahead to."""
        table, call, node = self._context.table, move.call, move.call.node
        proxies = {child.proxy for child in node.children}
        stated = [] if node.number else _live(call) + [child.source for child in node.children]
        variables = [v for v in node.variables + free_variables(table, stated) if v not in proxies]
        parents = [node]
        for parent in parents:
            variables = variables + [child.proxy for child in parent.children]
            for child in parent.children:
                if (
                    child in move.player.seen_ahead
                    and child not in parents
                    and model.holds(child.proxy)
                ):
                    variables += child.variables
                    parents.append(child)
        pairs = [
            f"{self._printer.name(each)} = {self._printer.value(model.value(each), each.sort)}"
            for each in dict.fromkeys(variables)
            if each not in call.assumptions or each.name != "guard"
        ]
        return ", ".join(pairs) or "nothing"

    def _clause(self, literals: list[Term]) -> str:
        texts = [self._printer.term(each) for each in literals] or ["false"]
        return texts[0] if len(texts) == 1 else f"(or {' '.join(texts)})"

    def _write(self, depth: int, text: str) -> None:
        write("stderr", f"; {'  ' * depth}{printable(text)}\n")


def _live(call: Call) -> list[Term]:
    """The root's formulas, less those that a pop has switched off by asserting a guard false."""
    formulas = call.node.formulas
    popped = {each for each in formulas if getattr(atom_of(each), "name", "") == "guard"}
    return [each for each in formulas if popped.isdisjoint(disjuncts(each))] + call.assumptions
