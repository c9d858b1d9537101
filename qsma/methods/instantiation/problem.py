"""What one check gives each of the methods that share its time."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value
from mcsat.work.options import Options
from qsma.game.game import Verdict
from qsma.methods.root import Root
from qsma.methods.stack import Assertion, Stack

# Decides a formula under an assignment, with a reason if one is asked for.
Oracle = Callable[[Term, dict[Term, Value], bool], Verdict]

# The kinds of search for a model.
TABLES: Final = 0  # functions are constant but for finitely many points, or else defined by axioms
EXPANDED: Final = 1  # the same, once the quantifiers over few values are written out
FORMULAS: Final = 2  # functions and arrays go on from their tables in steps, lines or witnesses
SMALL: Final = 3  # the same, with as few elements as can be in the declared sorts


@final
class Tools:
    """What a solver lends them."""

    def __init__(
        self, table: TermTable, options: Options, oracle: Oracle, new_root: Callable[[Stack], Root]
    ) -> None:
        self.table = table
        self.options = options
        self.oracle = oracle
        self.new_root = new_root


@final
class Problem:
    def __init__(
        self,
        stack: Stack,
        assumptions: list[Term],
        assignment: dict[Term, Value],
        wants_reason: bool,
    ) -> None:
        # The assumptions are tracked assertions, a level above the stack.
        above = [Assertion(each, stack.depth + 1, None, True) for each in assumptions]
        self.assertions = stack.assertions + above
        self.assignment = assignment
        self.wants_reason = wants_reason


class Method:
    """It works in steps, between which others have their turn."""

    def __init__(self) -> None:
        self.core: list[Term] = []  # after unsat: the formulas of tracked assertions
        self.candidate: Model | None = None  # the last model of the ground formulas
        self.open_quantifier = ""  # the name of one that a candidate has falsified
        self.is_decisive = False  # no quantifier is left to instantiate, so it deserves more time
        self.is_exhausted = False  # further steps would be of no use

    def step(self) -> Verdict | None:
        """The answer, if it has been found. A model ignores the closed axioms."""
        raise NotImplementedError
