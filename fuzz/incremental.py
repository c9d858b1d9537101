"""Random sequences of incremental commands and of API calls, against z3."""

import sys
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from random import Random

from campaign import FaultError
from clients import ApiClient, Client, PipeClient, RefusedError, parse, split_name
from differential import Case, run
from judge import Judge
from mcsat.limits import GaveUp
from qsma.crosscheck.formulas import LOGICS, Formulas, Style
from qsma.crosscheck.oracle import NoAnswerError
from qsma.smtlib.syntax import Expr
from setups import Setup, random_setup

# Each must be refused, and leave no trace: `spare` stays unknown, and `false` is not asserted.
_FAILING = [
    "(assert (and false missing))",
    "(assert (and (! false :named spare) missing))",
    "(assert (and false (< (str.len x) 0.0)))",
    "(assert (! (+ x 1.0) :named spare))",
    "(assert spare)",
    "(assert false false)",
    "(define-fun spare () Bool x)",
    "(declare-const spare Missing)",
    "(check-sat-assuming (false missing))",
    "(check-sat-assuming-model (x missing) (1.0 2.0))",
    "(pop 1000)",
    "(no-such-command)",
]


def random_commands(random: Random, logic: str) -> str:
    dimension = 3 if logic == "NRA" else random.choice([3, 4, 4, 6])
    style = Style(logic, dimension, extreme=random.choice([0, 0, 0, 0.2]))
    source = Formulas(random.getrandbits(64), style)
    commands = style.declarations()
    frames: list[list[str]] = [[]]  # the Booleans that each level has introduced
    used = ["true"]  # formulas come back, so that what was learnt of them matters

    def formula() -> str:
        if random.random() < 0.3:
            text = random.choice(used + [name for frame in frames for name in frame])
            return random.choice([text, f"(not {text})"])
        used.append(source.formula(random.randint(0, 2), random.choice([0, 0, 1, 2])))
        return used[-1]

    def new_name() -> str:
        frames[-1].append(f"n{len(frames)}_{len(frames[-1])}")  # used again after a pop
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
            commands.append(random.choice(_FAILING))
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


@dataclass
class _Frame:
    declarations: str = ""
    assertions: list[tuple[str, str | None]] = field(default_factory=list)  # with their names


class Referee:
    """Keeps an assertion stack of its own, as text, and has z3 judge each reply against it."""

    def __init__(self, client: Client, judge: Judge, counts: Counter[str]) -> None:
        self._client = client
        self._judge = judge
        self._counts = counts
        self._frames = [_Frame()]
        self._model: list[str] | None = None  # as equalities

    def play(self, command: Expr) -> None:
        name, text = command.items[0].text, command.render()
        must_fail = (
            text in _FAILING
            or (name == "pop" and command.items[1].numeral() >= len(self._frames))
            or (name == "get-value" and self._model is None)
        )
        try:
            reply = self._client.send(command)
        except RefusedError as error:
            if not must_fail:
                raise FaultError(f"{text} is refused: {error}") from None
            self._counts["refused, as they must be"] += 1
            return
        if reply is None:
            return
        if must_fail:
            raise FaultError(f"{text} is accepted")
        if name.startswith("check-sat"):
            self._check(command, reply)
        elif name == "get-value":
            self._check_values(command, reply)
        else:
            self._follow(name, command)

    def _follow(self, name: str, command: Expr) -> None:
        if name.startswith(("declare-", "define-")):
            self._frames[-1].declarations += command.render()
            return
        self._model = None
        if name == "assert":
            self._frames[-1].assertions.append(split_name(command.items[1]))
        elif name == "push":
            self._frames += [_Frame() for _ in range(command.items[1].numeral())]
        elif name == "pop":
            del self._frames[len(self._frames) - command.items[1].numeral() :]
        else:
            self._frames = [_Frame()]

    def _check(self, command: Expr, answer: str) -> None:
        lists = [[item.render() for item in argument.items] for argument in command.items[1:]]
        assumptions = lists[0] if len(lists) == 1 else []
        pins = [f"(= {n} {v})" for n, v in zip(*lists, strict=True)] if len(lists) == 2 else []
        self._model = None
        if answer == "unknown":
            raise GaveUp("timeout")
        if answer == "sat":
            entries = [entry.items for entry in self._ask("(get-model)").items]
            self._model = [f"(= {entry[1].render()} {entry[4].render()})" for entry in entries]
            given = "".join(f"(assert {text})" for text in assumptions + pins)
            self._judge.require_model(self._script(None) + given, self._model)
        elif answer == "unsat":
            self._check_core(assumptions, pins)
        else:
            raise FaultError("a check gets no answer", answer)
        self._counts[f"agreed on {answer}"] += 1

    def _check_core(self, assumptions: list[str], pins: list[str]) -> None:
        """This confirms the answer `unsat` too."""
        core = {item.text for item in self._ask("(get-unsat-core)").items}
        blamed = [item.render() for item in self._ask("(get-unsat-assumptions)").items]
        names = {name for frame in self._frames for _, name in frame.assertions}
        if not core <= names or not set(blamed) <= set(assumptions):
            raise FaultError("the core names what is not in force", f"{core} {blamed}")
        self._judge.require_unsat(self._script(core), blamed + pins, "the core is satisfiable")
        if pins:
            interpolant = self._ask("(get-unsat-model-interpolant)").render()
            complaint = "the interpolant does not follow"
            self._judge.require_unsat(self._script(None), [f"(not {interpolant})"], complaint)
            complaint = "the interpolant allows the values"
            self._judge.require_unsat(self._declarations(), [interpolant, *pins], complaint)
            self._counts["interpolants"] += 1

    def _check_values(self, command: Expr, reply: str) -> None:
        pairs = zip(command.items[1].items, parse(reply)[0].items, strict=True)
        claims = [f"(= {term.render()} {pair.items[1].render()})" for term, pair in pairs]
        if not self._judge.is_sat(self._declarations(), claims + (self._model or [])):
            raise FaultError("a value is not the model's", reply)
        self._counts["values"] += 1

    def _ask(self, text: str) -> Expr:
        return parse(self._client.send(parse(text)[0]) or "")[0]

    def _declarations(self) -> str:
        return "".join(frame.declarations for frame in self._frames)

    def _script(self, core: set[str] | None) -> str:
        return self._declarations() + "".join(
            f"(assert {text})"
            for frame in self._frames
            for text, name in frame.assertions
            if core is None or name is None or name in core
        )


def _trial(
    setup: Setup | None, judge: Judge, timeout: float, script: str, counts: Counter[str]
) -> None:
    """The API has no options, so no `setup` stands for it."""
    client = ApiClient(timeout) if setup is None else PipeClient(setup, timeout)
    referee = Referee(client, judge, counts)
    counts["through the API" if setup is None else "on a pipe"] += 1
    for command in parse(script):
        try:
            referee.play(command)
        except GaveUp:
            counts["qsma gave up"] += 1
        except NoAnswerError:
            counts["z3 gave up"] += 1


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
