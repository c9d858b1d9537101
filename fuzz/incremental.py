"""Random sequences of incremental commands and of API calls, against z3."""

import sys
from collections import Counter
from functools import partial
from random import Random

from clients import ApiClient, PipeClient
from differential import Case, run
from judge import Judge
from qsma.crosscheck.formulas import LOGICS, Formulas, Style
from referee import FAILING, Referee
from setups import Setup, random_setup


def random_commands(random: Random, logic: str) -> str:
    dimension = 3 if logic == "NRA" else random.choice([3, 4, 4, 6])
    style = Style(logic, dimension, extreme=random.choice([0, 0, 0, 0.2]))
    source = Formulas(random.getrandbits(64), style)
    commands = style.declarations()
    frames: list[list[str]] = [[]]  # Each level lists the Booleans that it has introduced.
    used = ["true"]  # Formulas come back, so that what was learnt of them matters.

    def formula() -> str:
        if random.random() < 0.3:
            text = random.choice(used + [name for frame in frames for name in frame])
            return random.choice([text, f"(not {text})"])
        used.append(source.formula(random.randint(0, 2), random.choice([0, 0, 1, 2])))
        return used[-1]

    def new_name() -> str:
        frames[-1].append(f"n{len(frames)}_{len(frames[-1])}")  # Names come back after a pop.
        return frames[-1][-1]

    labels = 0
    for _ in range(random.choice([15, 40, 120])):
        step, levels = random.random(), random.choice([0, 1, 1, 1, 2])
        if step < 0.15:
            commands.append(f"(push {levels})")
            frames += [[] for _ in range(levels)]
        elif step < 0.32:
            commands.append(f"(pop {levels})")
            if levels < len(frames):
                del frames[len(frames) - levels :]
        elif step < 0.44:
            commands.append(f"(assert {formula()})")
        elif step < 0.54:
            labels += 1
            commands.append(f"(assert (! {formula()} :named label{labels}))")
        elif step < 0.58:
            body = formula()
            forms = ["(declare-const {0} Bool)\n(assert (= {0} {1}))", "(define-fun {} () Bool {})"]
            commands.append(random.choice(forms).format(new_name(), body))
        elif step < 0.6:
            commands += ["(reset-assertions)", *style.declarations()]
            frames, labels = [[]], 0
        elif step < 0.67:
            commands.append(random.choice(FAILING))
        elif step < 0.75:
            commands.append("(check-sat)")
        elif step < 0.85:
            assumptions = [formula() for _ in range(random.randint(0, 4))]
            commands.append(f"(check-sat-assuming ({' '.join(assumptions)}))")
        elif step < 0.93:
            names = random.sample(list(source.sorts), random.randint(1, 3))
            values = [source.value(name) for name in names]
            commands.append(f"(check-sat-assuming-model ({' '.join(names)}) ({' '.join(values)}))")
        else:
            commands += ["(check-sat)"] * random.randint(0, 1)
            commands.append(f"(get-value ({formula()} {source.sum(1)}))")
    return "\n".join(commands)


def _trial(
    setup: Setup | None, judge: Judge, timeout: float, script: str, counts: Counter[str]
) -> None:
    """If `setup` is None, the script goes through the API, which has no options."""
    client = ApiClient(timeout) if setup is None else PipeClient(setup, timeout)
    counts["through the API" if setup is None else "on a pipe"] += 1
    Referee(client, judge, counts).play_all(script)


def _new_case(seed: int, logic: str, judge: Judge, timeout: float) -> Case:
    random = Random(seed)
    script = random_commands(random, logic)
    setup = None if seed % 3 == 0 else random_setup(random)
    trial = partial(_trial, setup, judge, timeout)
    return Case(seed, script, trial, str(setup or "as calls of the Python API"))


def main() -> int:
    return run("incremental", __doc__, [name for name in LOGICS if name != "BV"], _new_case)


if __name__ == "__main__":
    sys.exit(main())
