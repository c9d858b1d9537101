"""The generated problem families. A new one is a module here and a line in `FAMILIES`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from families import alternating, cinderella, frobenius, incremental, long_file


@dataclass(frozen=True)
class Family:
    script: Callable[[int, int], Iterable[str]]  # from a size and a seed to lines of SMT-LIB
    usual_size: int  # a file's length is about proportional to its size
    seeds: int  # how many instances the default suite has


FAMILIES = {
    "alternating": Family(alternating.script, usual_size=20, seeds=10),
    "cinderella": Family(cinderella.script, usual_size=2, seeds=len(cinderella.CAPACITIES)),
    "frobenius": Family(frobenius.script, usual_size=4, seeds=4),
    "long": Family(long_file.script, usual_size=1000, seeds=2),
    "incremental": Family(incremental.script, usual_size=100, seeds=2),
}
