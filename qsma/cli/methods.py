"""`qsma methods`."""

from mcsat.work.options import OPTIONS
from qsma.cli.streams import write
from qsma.solver.catalogue import ELIMINATORS, HEURISTICS, METHODS, PASSES, SWITCHES


def methods() -> int:
    options = {
        name: f"{each.text} Default {each.default}; {each.least} to {each.most} ({each.unit})."
        for name, each in OPTIONS.items()
    }
    kinds = {"Methods": METHODS, "Methods of elimination": ELIMINATORS, "Passes": PASSES}
    kinds |= {"Heuristics": HEURISTICS, "Options": options}
    width = max(map(len, SWITCHES | options))
    for title, entries in kinds.items():
        lines = [f"  {name:{width}}  {summary}\n" for name, summary in entries.items()]
        write("stdout", f"{title}:\n{''.join(lines)}")
    return 0
