"""The table of operators. Each file of terms enters its own, next to the classes that use them."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final

OPERATORS: Final[dict[str, Operator]] = {}  # The keys are the operators' names.
_BITS: Final[dict[str, int]] = {}


def symbols(*names: str) -> int:
    """A set of operators and families of sorts, as a bit mask. Each term knows the set that occurs
    in it, so no walk is needed to tell whether it has, say, a product or an array."""
    mask = 0
    for name in names:
        mask |= _BITS.setdefault(name, 1 << len(_BITS))
    return mask


# This stands for every operator that takes an argument of any sort, and so perhaps a formula.
POLYMORPHIC: Final = symbols("polymorphic")


@final
class Operator:
    """A row of the table.

    `rank` has the sorts of the arguments, an arrow, and the sort of the result. Each is written
    `families:tag`, where either part may be missing, and equal tags mean one sort. A star repeats
    the last argument any number of times. `meaning` maps a term and the values of its arguments to
    its value. `spelling` is the operator's name in SMT-LIB, where that differs.
    """

    def __init__(
        self, name: str, rank: str, meaning: Callable[..., object], spelling: str = ""
    ) -> None:
        self.name = name
        self.rank = rank
        self.meaning = meaning
        self.spelling = spelling or name
        self.is_predicate = rank.endswith("Bool")
        self.symbols = symbols(name) | (POLYMORPHIC if " :" in " " + rank.split("->")[0] else 0)
        OPERATORS[name] = self

    def takes(self, sorts: list[tuple[str, object]]) -> bool:
        """Whether the rank fits these sorts, each with its family. That of the result is last."""
        *domain, _, result = self.rank.split()
        if domain and domain[-1].endswith("*"):
            domain[-1:] = [domain[-1][:-1]] * (len(sorts) - len(domain))
        if len(domain) + 1 != len(sorts):
            return False
        tagged: dict[str, object] = {}
        for pattern, (family, sort) in zip([*domain, result], sorts, strict=True):
            families, _, tag = pattern.partition(":")
            if families and family not in families.split("|"):
                return False
            if tag and tagged.setdefault(tag, sort) is not sort:
                return False
        return True

    def unhandled(self) -> AssertionError:
        """What a dispatch on operators raises if it has no case for this one."""
        return AssertionError(f"no case for the operator {self.name}")
