"""What is to be written as a function."""

from __future__ import annotations

from mcsat.terms.term import Term, Variable

WITNESS = "Outputs that satisfy the claim at these inputs."
STRATEGY = "The winning moves of {}. Each reads only the opponent's earlier ones."
CONDITION = "Whether the formula holds at these values."


class Routine:
    """Terms over some inputs, all with their names. A condition has one output, without a name."""

    def __init__(
        self,
        inputs: list[tuple[str, Variable]],
        outputs: list[tuple[str, Term]],
        summary: str,
        is_condition: bool = False,
    ) -> None:
        self.inputs = inputs
        self.outputs = outputs
        self.summary = summary
        self.is_condition = is_condition
