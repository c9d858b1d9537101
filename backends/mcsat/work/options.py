"""What the engines of one solver share: their options and their counters."""

from __future__ import annotations


class Statistics:
    """Counts of work done."""

    def __init__(self) -> None:
        self.sma_calls = 0
        self.mbu_calls = 0
        self.mbo_calls = 0
        self.decisions = 0
        self.propagations = 0
        self.conflicts = 0
        self.semantic_splits = 0
        self.evaluations = 0
        self.pivots = 0
        self.restarts = 0
        self.deleted_clauses = 0
        self.deleted_atoms = 0
        self._answers: dict[str, int] = {}  # by method
        self._lemmas: dict[str, int] = {}  # by rule
        self._instances: dict[str, int] = {}  # by the name of their quantifier

    def count_answer(self, method: str) -> None:
        self._answers[method] = self._answers.get(method, 0) + 1

    def count_instance(self, name: str) -> None:
        name = name or "unnamed"
        self._instances[name] = self._instances.get(name, 0) + 1

    def count_lemma(self, rule: str) -> None:
        self._lemmas[rule] = self._lemmas.get(rule, 0) + 1

    def as_dict(self) -> dict[str, int]:
        counts = {
            "sma-calls": self.sma_calls,
            "mbu-calls": self.mbu_calls,
            "mbo-calls": self.mbo_calls,
            "decisions": self.decisions,
            "propagations": self.propagations,
            "conflicts": self.conflicts,
            "semantic-splits": self.semantic_splits,
            "evaluations": self.evaluations,
            "pivots": self.pivots,
            "restarts": self.restarts,
            "deleted-clauses": self.deleted_clauses,
            "deleted-atoms": self.deleted_atoms,
        } | {f"lemmas-{rule}": count for rule, count in sorted(self._lemmas.items())}
        counts |= {f"answers-{method}": count for method, count in sorted(self._answers.items())}
        busiest = sorted(self._instances.items(), key=lambda item: (-item[1], item[0]))
        return counts | {f"instances-{name}": count for name, count in busiest}


class Options:
    """The table of options. None of them changes an answer, unless to `unknown`."""

    def __init__(self, seed: int = 0, self_check: bool = False) -> None:
        self.seed = seed  # other than 0: shuffles the first decisions
        self.phase = False  # the value that a Boolean slot is first tried with
        self.self_check = self_check  # verify each lemma, model and approximation; slow
        self.nested = False  # this is a theory's own subproblem, whose integers are bounded
        self.journal = False  # record every clause, for a certificate
        self.restart_unit = 100  # conflicts between restarts, times the Luby sequence
        self.first_reduction = 500  # conflicts before any learnt clause is deleted
        self.tolerated_garbage = 300  # retracted terms that an engine keeps, beyond those in use
        self.sweep_interval = 0  # new terms between sweeps of the table; 0 lets the table choose
        self.relevancy_size = 500  # from this many slots on, irrelevant ones are not decided
        self.simplex_dimension = 5  # from this many unassumed reals on, use the simplex
        self.simplex_atoms = 100  # from this many linear atoms on, two reals fewer are enough
        self.eager_width = 5  # up to this width, words are left to their bits, even in products
        self.turn = 20_000  # steps; the unit of time for methods and helpers that take turns
        self.only_method = 0  # unless 0, the one method for products: see `arithmetic.methods`
        self.gives_up_soon = False  # once the patterns of the quantifiers match no more
        self.switched_off: set[str] = set()  # These are names of the client's methods and passes.
        self.statistics = Statistics()
