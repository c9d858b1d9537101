"""`qsma methods`."""

from qsma.cli.streams import write
from qsma.solver.catalogue import METHODS, PASSES


def methods() -> int:
    width = max(map(len, METHODS | PASSES))
    for title, entries in ("Methods", METHODS), ("Passes", PASSES):
        lines = [f"  {name:{width}}  {summary}\n" for name, summary in entries.items()]
        write("stdout", f"{title}:\n{''.join(lines)}")
    return 0
