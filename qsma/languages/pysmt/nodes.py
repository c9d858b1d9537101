"""What pySMT's formulas lack: a way to their environment, a builder, and bounded printing."""

from __future__ import annotations

import gc
from io import StringIO
from threading import RLock
from typing import Any
from weakref import WeakSet

from pysmt import operators as op
from pysmt.environment import ENVIRONMENTS_STACK, Environment, get_env
from pysmt.fnode import FNode
from pysmt.printers import HRPrinter
from pysmt.typing import PySMTType

from qsma.errors import InputError

BUILDING = RLock()  # Nodes are made under this lock, as a formula manager is not thread-safe.

_known: WeakSet[Environment] = WeakSet()
Step = tuple[int, list[int], Any]  # A step has an operator, its operands' places and a payload.


def environment_of(node: FNode) -> Environment:
    with BUILDING:
        for environment in [*reversed(ENVIRONMENTS_STACK), *_known]:
            if node in environment.formula_manager:
                return environment
        # pySMT lists only the environments that were entered. `gc` can find the others.
        for referrer in gc.get_referrers(Environment, *Environment.__subclasses__()):
            built = issubclass(type(referrer), Environment) and hasattr(referrer, "formula_manager")
            if built and node in referrer.formula_manager:
                _known.add(referrer)
                return referrer
    raise InputError(
        "the formula is in no pySMT environment; "
        "pass an unpickled one through get_env().formula_manager.normalize"
    )


def _normalized(environment: Environment, pysmt_type: PySMTType) -> PySMTType:
    """pySMT's `normalize` garbles nested parametric types, and an equal type serves as well."""
    is_plain = pysmt_type.arity == 0
    return environment.type_manager.normalize(pysmt_type) if is_plain else pysmt_type


def built(steps: list[Step]) -> FNode:
    """The formula of the last step, in the current environment."""
    environment = get_env()
    manager = environment.formula_manager
    nodes: list[FNode] = []
    with BUILDING:
        for kind, places, payload in steps:
            args = tuple(nodes[place] for place in places)
            if kind == op.SYMBOL:
                name, pysmt_type = payload
                nodes.append(manager.Symbol(name, _normalized(environment, pysmt_type)))
            elif kind in op.QUANTIFIERS:
                nodes.append(manager.create_node(kind, args[:1], args[1:]))
            elif kind == op.FUNCTION:
                nodes.append(manager.Function(args[-1], args[:-1]))
            elif kind == op.ARRAY_VALUE:  # pySMT orders entries by address, so it must re-sort.
                entries = dict(zip(args[1::2], args[2::2], strict=True))
                nodes.append(manager.Array(_normalized(environment, payload), args[0], entries))
            else:
                nodes.append(manager.create_node(kind, args, payload))
    return nodes[-1]


_rebuild = built  # Unversioned pickles name it: see qsma/bridge.py.


class _ShortStream(StringIO):
    def __init__(self, limit: int) -> None:
        super().__init__()
        self._limit = limit

    def write(self, text: str) -> int:
        if self.tell() > self._limit:
            raise OverflowError
        return super().write(text)


def beginning(node: FNode, length: int) -> str:
    """`node` in pySMT's notation. Printing stops once there are more than `length` characters."""
    stream = _ShortStream(length)
    try:
        HRPrinter(stream).printer(node)
    except OverflowError:
        pass
    except ValueError:  # A numeral has more digits than Python will print.
        return stream.getvalue() + "..."
    return stream.getvalue()
