"""The table of options. No option changes an answer, unless to `unknown`."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final
from mcsat.work.statistics import Statistics

OPTIONS: Final[dict[str, Option]] = {}


@final
class Option:
    """A row of the table. Its values are the integers from `least` to `most`."""

    def __init__(self, name: str, default: int, least: int, most: int, unit: str, text: str):
        self.name = name
        self.default = default
        self.least = least
        self.most = most
        self.unit = unit
        self.text = text
        OPTIONS[name] = self


TURN: Final = Option(
    "turn", 20_000, 1, 10**9, "steps", "Methods and side work get their time in this unit."
)
PHASE: Final = Option("phase", 0, 0, 1, "flag", "If it is 1, Booleans are first tried true.")
LEADER_SHARE: Final = Option(
    "leader-share", 100, 1, 100, "percent", "The first method of a race gets this of its share."
)
RESTART_UNIT: Final = Option(
    "restart-unit", 100, 1, 10**6, "conflicts", "Restarts follow Luby's sequence times this."
)
FIRST_REDUCTION: Final = Option(
    "first-reduction", 500, 1, 10**6, "conflicts", "No learnt clause is deleted before so many."
)
RELEVANCY_SIZE: Final = Option(
    "relevancy-size", 500, 0, 10**9, "slots", "From so many on, irrelevant ones are not decided."
)
SIMPLEX_DIMENSION: Final = Option(
    "simplex-dimension", 5, 1, 10**9, "reals", "From so many on, the simplex replaces MCSAT."
)
SIMPLEX_ATOMS: Final = Option(
    "simplex-atoms", 100, 0, 10**9, "atoms", "From so many on, the simplex needs two reals fewer."
)
EAGER_WIDTH: Final = Option(
    "eager-width", 5, 0, 10**6, "bits", "Products of words up to this width are blasted at once."
)
PRODUCT_METHOD: Final = Option(
    "product-method", 0, 0, 3, "number", "Unless it is 0, only this method takes products."
)
TOLERATED_GARBAGE: Final = Option(
    "tolerated-garbage", 300, -(10**6), 10**6, "terms", "An engine keeps so many popped ones."
)
SWEEP_INTERVAL: Final = Option(
    "sweep-interval", 0, 0, 10**9, "terms", "Unless it is 0, terms are freed after so many new."
)


@final
class Options:
    """What the engines of one solver share: their settings, counters and observers."""

    def __init__(self, seed: int = 0, self_check: bool = False) -> None:
        self.seed = seed  # Any seed but 0 shuffles the first decisions.
        self.self_check = self_check  # Each lemma, model and approximation is verified, slowly.
        self.journal = False  # Each search records its steps, for a certificate.
        self.nested = False  # The problem is a theory's own, and its integers are bounded.
        self.gives_up_soon = False  # A check ends soon after its patterns have run out of matches.
        self.values: dict[Option, int] = {}  # The other options have their defaults.
        self.switched_off: set[str] = set()  # These name methods, passes and heuristics.
        self.statistics = Statistics()
        # A tracer is shown each event: a move of the game, a step of a proof, a turn of a method.
        self.trace: Callable[[object], None] | None = None
        self.traces_search = False  # It is also shown the decisions and conflicts of each search.

    def get(self, option: Option) -> int:
        return self.values.get(option, option.default)

    def uses(self, name: str) -> bool:
        """Whether a method, pass or heuristic is switched on. Ask only where it has work to do."""
        if name in self.switched_off:
            return False
        self.statistics.used.add(name)
        return True

    def announce(self, text: str) -> None:
        if self.trace is not None:
            self.trace(text)
