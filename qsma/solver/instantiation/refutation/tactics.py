"""The ways in which a refuter may choose instances. Each misses proofs that the other finds."""

from __future__ import annotations

from mcsat.hints import Final, final


@final
class Tactic:
    def __init__(self, handicap: int, reserve_after: int, room: int, uses_values: bool) -> None:
        self.handicap = handicap  # the generation of terms that are not in the last assertion
        self.reserve_after = reserve_after  # instances, before more liberal patterns are used
        self.room = room  # for the matches of an axiom that wait, beyond its instances so far
        self.uses_values = uses_values  # whether, given a model, it matches modulo its values


BROAD: Final = Tactic(handicap=0, reserve_after=1000, room=100, uses_values=True)
# Tools state the goal last, after many axioms and facts that it has no need of.
GOAL_DIRECTED: Final = Tactic(handicap=1, reserve_after=300, room=300, uses_values=False)
