"""`qsma tree`."""

from mcsat.terms.nonlinear import is_by_zero
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import TermTable
from qsma.cli.running import run_limited
from qsma.cli.streams import open_reader, write
from qsma.game.tree import Node, Tree
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.syntax import printable
from qsma.script.context import Context


def tree(file: str, dot: bool, timeout: float | None, memory_limit: int | None) -> int:
    return run_limited(file, timeout, memory_limit, lambda table: _show(table, file, dot))


def _show(table: TermTable, file: str, dot: bool) -> int:
    context = Context(table)
    context.load(open_reader(file, table.budget))
    formula = context.formula()
    built = Tree(table)
    built.root.variables = [v for v in free_variables(table, [formula]) if not is_by_zero(v)]
    built.root.formulas.append(built.abstract(formula))
    printer = Printer(table)
    labels = {node: _label(node, printer) for node in built.root.descendants()}
    write("stdout", _as_dot(labels, printer) if dot else _as_text(built.root, labels, printer))
    return 0


def _label(node: Node, printer: Printer) -> str:
    variables = " ".join(f"({printer.name(v)} {v.sort.name})" for v in node.variables)
    for child in node.children:
        printer.proxy(child.proxy)
    return f"exists ({variables}) {printer.term(node.formulas[0])}"


def _as_text(root: Node, labels: dict[Node, str], printer: Printer) -> str:
    lines: list[str] = []
    shown: set[Node] = set()
    stack = [(root, 0)]
    while stack:
        node, depth = stack.pop()
        name = "root" if node is root else printer.proxy(node.proxy)
        lines.append(f"{'  ' * depth}{name}: {'as above' if node in shown else labels[node]}\n")
        if node not in shown:
            shown.add(node)
            stack.extend((child, depth + 1) for child in reversed(node.children))
    return "".join(lines)


def _as_dot(labels: dict[Node, str], printer: Printer) -> str:
    lines = ["digraph qsma {", "  node [shape=box];"]
    for node, label in labels.items():
        lines.append(f"  n{node.number} [label={_dot_string(label)}];")
        for child in node.children:
            arc = _dot_string(printer.proxy(child.proxy))
            lines.append(f"  n{node.number} -> n{child.number} [label={arc}];")
    return "\n".join([*lines, "}\n"])


def _dot_string(text: str) -> str:
    text = "\n".join(map(printable, text.split("\n")))
    for character, escape in (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("&", "&amp;")):
        text = text.replace(character, escape)
    return f'"{text}"'
