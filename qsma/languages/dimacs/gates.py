"""Recovers gates from clauses, which undoes Tseitin's translation.

In a game, the variable of a gate is a move that its player could get wrong, and its clauses hide
the circuit from the opponent. As a subformula it does neither.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.work.budget import Budget

Clause = frozenset[int]


@final
class Gate:
    """The literal `output` holds exactly if the rest of each of `clauses` does, once `-output` is
    taken from it. `converse` are the clauses that say so from the other side."""

    def __init__(self, output: int, clauses: list[Clause], converse: list[Clause]) -> None:
        self.output = output
        self.clauses = clauses
        self.converse = converse
        self.inputs = {abs(literal) for clause in clauses for literal in clause} - {abs(output)}
        self.missing = len(self.inputs)  # `recover_gates` has yet to settle so many inputs.


def recover_gates(
    clauses: list[Clause], depths: dict[int, int], existential: set[int], budget: Budget
) -> list[Gate]:
    """At most one gate for each variable, after the gates of its inputs.

    An output is existential, and quantified no further out than any input, so its player knows
    the inputs. A variable is *settled* once it has a gate or is known to get none. A gate is taken
    when its inputs are settled, which rules out cycles.
    """
    users: dict[int, list[Gate]] = {}
    outputs: set[int] = set()
    for gate in _conjunctions(clauses, budget) + _choices(clauses, budget):
        output = abs(gate.output)
        if output in existential and all(depths[each] <= depths[output] for each in gate.inputs):
            outputs.add(output)
            for each in gate.inputs:
                users.setdefault(each, []).append(gate)
    taken: list[Gate] = []
    settled: set[int] = set()
    # Where gates could go either way, encoders mostly give inputs the lower numbers.
    for start in sorted(depths, key=lambda each: (each in outputs, depths[each], each)):
        queue = [] if start in settled else [start]
        settled.add(start)
        for variable in queue:
            for gate in users.get(variable, []):
                budget.spend(1)
                gate.missing -= 1
                if gate.missing == 0 and abs(gate.output) not in settled:
                    taken.append(gate)
                    settled.add(abs(gate.output))
                    queue.append(abs(gate.output))
    return taken


def _conjunctions(clauses: list[Clause], budget: Budget) -> list[Gate]:
    """o <=> a and b and ..., from (o, -a, -b, ...), (-o, a), (-o, b), and so on."""
    implied: dict[int, set[int]] = {}
    for clause in clauses:
        if len(clause) == 2:
            a, b = sorted(clause)
            implied.setdefault(-a, set()).add(b)
            implied.setdefault(-b, set()).add(a)
    gates: list[Gate] = []
    for clause in clauses:
        budget.spend(len(clause))
        for output in sorted(clause):
            if output in implied and len(implied[output]) >= len(clause) - 1 > 0:
                inputs = [-literal for literal in clause if literal != output]
                if implied[output].issuperset(inputs):
                    gates.append(Gate(output, [frozenset([-output, a]) for a in inputs], [clause]))
    return gates


def _choices(clauses: list[Clause], budget: Budget) -> list[Gate]:
    """o <=> if c then a else b, from (-c, -o, a), (-c, o, -a), (c, -o, b) and (c, o, -b).

    Exclusive or is the case in which b is -a.
    """
    ternary = {clause for clause in clauses if len(clause) == 3}
    equal: dict[tuple[int, int], int] = {}  # The literal at (c, o) equals o where c holds.
    for clause in clauses:
        budget.spend(3)
        for output in sorted(clause) if clause in ternary else []:
            if output < 0:
                first, second = sorted(clause - {output})
                for unless, value in ((first, second), (second, first)):
                    if frozenset([unless, -output, -value]) in ternary:
                        equal.setdefault((-unless, -output), value)
    gates: list[Gate] = []
    for (condition, output), then in equal.items():
        otherwise = equal.get((-condition, output))
        if condition > 0 and otherwise is not None:
            cases = [(-condition, then), (condition, otherwise)]
            forward = [frozenset([unless, -output, value]) for unless, value in cases]
            converse = [frozenset([unless, output, -value]) for unless, value in cases]
            gates.append(Gate(output, forward, converse))
    return gates
