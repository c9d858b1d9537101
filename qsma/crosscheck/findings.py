"""What comparing one check can show."""

from dataclasses import dataclass
from enum import Enum


class Outcome(Enum):
    AGREED = "agreed"
    DISAGREED = "disagreed"
    Z3_GAVE_UP = "z3 gave up"
    QSMA_GAVE_UP = "qsma gave up"


@dataclass(frozen=True)
class Finding:
    line: int
    outcome: Outcome
    detail: str = ""
