"""The main loop of the fuzzers that have z3 judge random scripts."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from campaign import Campaign, parser
from judge import Judge
from qsma.crosscheck.shrinking import shrink


@dataclass(frozen=True)
class Case:
    seed: int
    script: str
    trial: Callable[[str, Counter[str]], None]
    setup: str  # It says at the head of a finding how the case was run.
    ending: str = ""  # A finding needs these commands, but shrinking must not see them.

    def present(self, script: str) -> str:
        return f"; --seed {self.seed} --count 1\n; {self.setup}\n{script}{self.ending}"


def run(
    name: str,
    description: str | None,
    logics: Sequence[str],
    new_case: Callable[[int, str, Judge, float], Case],
    definitions: str = "",
) -> int:
    """Return the exit status. `new_case` takes a seed, the logic, the judge and the timeout.

    The first of `logics` is the default. z3 is given `definitions` before any script.
    """
    command_line = parser(description, timeout=0.5)
    command_line.add_argument("--logic", choices=logics, default=logics[0])
    campaign = Campaign(name, command_line)
    logic = campaign.arguments.logic
    judge = Judge(logic, campaign.timeout, definitions)
    while (seed := campaign.next_case()) is not None:
        case = new_case(seed, logic, judge, campaign.timeout)
        campaign.attempt(f"{seed}.smt2", case.script, case.trial, shrink, case.present)
    return campaign.finish()
