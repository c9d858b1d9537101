"""The ways in which E-matching may choose instances. Each misses proofs that the other finds."""

from __future__ import annotations

from mcsat.hints import Final, final


@final
class Tactic:
    def __init__(
        self, handicap: int, is_liberal: bool, room: int, uses_values: bool, terms: int
    ) -> None:
        self.handicap = handicap  # Terms outside the last assertion start at this generation.
        self.is_liberal = is_liberal  # It goes beyond an author's patterns while they still match.
        self.room = room  # A trigger may queue so many matches, plus one for each instance so far.
        self.uses_values = uses_values  # Given a model, it matches modulo the model's values.
        # A round takes time linear in the terms, so it adds an instance for every so many of them.
        self.terms_per_instance = terms


BROAD: Final = Tactic(handicap=0, is_liberal=False, room=100, uses_values=True, terms=400)
# Tools state the goal last, after many axioms and facts that it has no need of.
GOAL_DIRECTED: Final = Tactic(handicap=1, is_liberal=True, room=300, uses_values=False, terms=100)
