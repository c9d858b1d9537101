"""The counts of work that `--stats` prints."""

from __future__ import annotations

from mcsat.hints import final


@final
class Statistics:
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
        self.lemmas: dict[str, int] = {}  # The keys are rules.
        self.gaps: dict[str, int] = {}  # These count the steps that no certificate can justify.
        self.answers: dict[str, int] = {}  # The keys are methods.
        self.eliminations: dict[str, int] = {}  # The keys are methods of elimination.
        self.instances: dict[str, int] = {}  # The keys are the names of quantifiers.
        self.used: set[str] = set()  # These methods, passes and heuristics have had an effect.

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
        }
        kinds = {"lemmas": self.lemmas, "gaps": self.gaps, "answers": self.answers}
        for kind, own in (kinds | {"eliminations": self.eliminations}).items():
            counts |= {f"{kind}-{name}": count for name, count in sorted(own.items())}
        busiest = sorted(self.instances.items(), key=lambda item: (-item[1], item[0]))
        return counts | {f"instances-{name}": count for name, count in busiest}


def count(counts: dict[str, int], name: str) -> None:
    counts[name] = counts.get(name, 0) + 1
