"""Cuts a script down while it still shows a fault.

It knows nothing of sorts or scopes: a cut that breaks the script no longer shows the fault.
It recurses, and so is meant for generated scripts, which are shallow.
"""

from collections.abc import Callable, Iterator
from itertools import islice

from mcsat.work.budget import Budget
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.syntax import LIST, Expr

_Tree = str | list["_Tree"]
_SIMPLEST = ["true", "false", "0.0", "0"]


def shrink(script: str, is_faulty: Callable[[str], bool]) -> str:
    """A faulty script, one command a line, in which any one further cut loses the fault."""
    commands = _read(script)

    def still_faulty() -> bool:
        return is_faulty(_script(commands))

    _drop_runs(commands, still_faulty)
    while True:
        if not _cut(commands, still_faulty, are_commands=True):
            smaller = next(filter(is_faulty, _cuts_of_all_copies(commands)), None)
            if smaller is None:
                return _script(commands)
            commands[:] = _read(smaller)


def _drop_runs(commands: list[_Tree], still_faulty: Callable[[], bool]) -> None:
    """Drop ever shorter runs of commands, in place. A long script mostly goes in a few trials."""
    length = len(commands) // 2
    while length > 1:
        for start in range(len(commands) - length, -1, -max(1, length // 2)):
            run = commands[start : start + length]
            del commands[start : start + length]
            if run and not still_faulty():
                commands[start:start] = run
        length = min(length * 2 // 3, len(commands) // 2)


def _cut(items: list[_Tree], still_faulty: Callable[[], bool], are_commands: bool = False) -> bool:
    """One pass, in place, with the largest cuts first. Return whether it changed anything."""
    changed = False
    for index in reversed(range(len(items))):
        item = items[index]
        if index == 0 and isinstance(item, str):
            continue  # It is an operator.
        for replacement in islice(_replacements(item), 1 if are_commands else None):
            items[index : index + 1] = replacement
            if still_faulty():
                changed = True
                break
            items[index : index + len(replacement)] = [item]
    for item in items:
        if isinstance(item, list):
            changed |= _cut(item, still_faulty)
    return changed


def _replacements(item: _Tree) -> Iterator[list[_Tree]]:
    """What may replace `item`. Deletion comes first, as it is the only choice for a command."""
    yield []
    if isinstance(item, list):
        for smaller in [*_SIMPLEST, *item[1:]]:
            yield [smaller]


def _cuts_of_all_copies(commands: list[_Tree]) -> Iterator[str]:
    """Scripts with all copies of a term cut alike, for faults that need them to stay equal."""
    script, stack = _script(commands), list(commands)
    while stack:
        item = stack.pop()
        if isinstance(item, list):
            stack.extend(item)
            if script.count(_text(item)) > 1:
                for replacement in _replacements(item):
                    yield script.replace(_text(item), "".join(map(_text, replacement)))


def _read(script: str) -> list[_Tree]:
    return [_tree(command) for command in iter(Reader(Budget(), script).next, None)]


def _tree(expr: Expr) -> _Tree:
    return [_tree(item) for item in expr.items] if expr.kind == LIST else expr.render()


def _text(tree: _Tree) -> str:
    return tree if isinstance(tree, str) else f"({' '.join(map(_text, tree))})"


def _script(commands: list[_Tree]) -> str:
    return "".join(_text(command) + "\n" for command in commands)
