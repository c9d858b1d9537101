"""Judges each reply to a script, on the assertions that are in force."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from campaign import FaultError
from clients import Client, RefusedError, parse, split_name
from judge import Judge
from mcsat.work.limits import GaveUp
from qsma.crosscheck.oracle import NoAnswerError
from qsma.languages.smtlib.syntax import Expr

# Each must be refused, and leave no trace: `spare` stays unknown, and `false` is not asserted.
FAILING = [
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


# A model may use what these commands define. No recursive definition has a declared symbol in it.
_BEFORE_MODEL = (
    "declare-sort",
    "declare-datatype",
    "declare-datatypes",
    "define-fun-rec",
    "define-funs-rec",
)
_ELEMENT = re.compile(r"\(as @(\S+) \S+?\)")
_STRING = re.compile(r"\(as @String_(\d+) String\)")
_SIZE = re.compile(r"; (\S+) has (\d+) element")


@dataclass
class _Frame:
    declarations: list[Expr] = field(default_factory=list)  # It has definitions too.
    assertions: list[tuple[str, str | None]] = field(default_factory=list)  # Each has its name.
    objective: Expr | None = None  # This is the command; a script has one at a time.


class Referee:
    """Keeps an assertion stack of its own, as text, and has z3 judge each reply against it.

    Given `fresh`, it also puts each check to a new qsma, and has one read back what was printed.
    """

    def __init__(
        self,
        client: Client,
        judge: Judge,
        counts: Counter[str],
        fresh: Callable[[], Client] | None = None,
    ) -> None:
        self._client = client
        self._judge = judge
        self._counts = counts
        self._fresh = fresh
        self._frames = [_Frame()]
        self._answer = ""  # The last check's answer stays here until the assertions change.
        self._model = ""  # This is the model as it was printed, or "" if there is none.

    def play_all(self, script: str) -> None:
        for command in parse(script):
            try:
                self._play(command)
            except GaveUp:
                self._counts["qsma gave up"] += 1
            except NoAnswerError:
                self._counts["z3 gave up"] += 1

    def _play(self, command: Expr) -> None:
        name, text = command.items[0].text, command.render()
        must_fail = (
            text in FAILING
            or (name == "pop" and command.items[1].numeral() >= len(self._frames))
            or (name == "get-value" and self._answer not in ("sat", "unknown"))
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
        elif name == "get-qe":
            self._check_elimination(command.items[1].render(), reply)
        elif name == "get-interpolant":
            self._check_interpolant(command.items[1].render(), command.items[2].render(), reply)
        else:
            self._follow(name, command)

    def _follow(self, name: str, command: Expr) -> None:
        if name.startswith(("declare-", "define-")):
            self._frames[-1].declarations.append(command)
            return
        self._answer = ""
        if name == "assert":
            self._frames[-1].assertions.append(split_name(command.items[1]))
        elif name == "push":
            self._frames += [_Frame() for _ in range(command.items[1].numeral())]
        elif name == "pop":
            del self._frames[len(self._frames) - command.items[1].numeral() :]
        elif name in ("maximize", "minimize"):
            self._frames[-1].objective = command
        elif name == "assert-soft":
            earlier = self._frames[-1].objective
            cost = "0.0" if earlier is None else earlier.items[1].render()
            wish, weight = command.items[1].render(), command.items[3].render()
            self._frames[-1].objective = parse(f"(minimize (+ {cost} (ite {wish} 0 {weight})))")[0]
        else:
            self._frames = [_Frame()]

    def _check(self, command: Expr, answer: str) -> None:
        lists = [[item.render() for item in argument.items] for argument in command.items[1:]]
        assumptions = lists[0] if len(lists) == 1 else []
        pins = [f"(= {n} {v})" for n, v in zip(*lists, strict=True)] if len(lists) == 2 else []
        formulas = self._assertions(None) + assumptions + pins
        self._answer, self._model = answer, ""
        self._counts["checks"] += 1
        if answer == "unknown":
            self._counts["checks that said unknown"] += 1
            for frame in self._frames:
                if frame.objective is not None:
                    self._check_bounds(frame.objective, formulas)
            return
        if answer not in ("sat", "unsat"):
            raise FaultError("a check gets no answer", answer)
        opinion = self._second_opinion(self._declarations(), formulas)
        if opinion not in (answer, "unknown"):
            raise FaultError(f"qsma says {answer}, and a fresh one {opinion}")
        if answer == "sat":
            self._model = self._ask("(get-model)")
            self._read_model_back(formulas)
            self._require_in_model(formulas, "z3 refutes the model")
        else:
            self._check_core(assumptions, pins)
        self._counts[f"agreed on {answer}"] += 1
        for frame in self._frames:
            if frame.objective is not None and answer == "sat":
                self._check_optimum(frame.objective, formulas)

    def _check_core(self, assumptions: list[str], pins: list[str]) -> None:
        """This confirms the answer `unsat` too."""
        core = {item.text for item in parse(self._ask("(get-unsat-core)"))[0].items}
        blamed = [item.render() for item in parse(self._ask("(get-unsat-assumptions)"))[0].items]
        names = {name for frame in self._frames for _, name in frame.assertions}
        if not core <= names or not set(blamed) <= set(assumptions):
            raise FaultError("the core names what is not in force", f"{core} {blamed}")
        self._require_unsat(self._assertions(core) + blamed + pins, "the core is satisfiable")
        if pins:
            interpolant = self._ask("(get-unsat-model-interpolant)")
            outside = [*self._assertions(None), f"(not {interpolant})"]
            self._require_unsat(outside, "the interpolant does not follow")
            self._require_unsat([interpolant, *pins], "the interpolant allows the values")
            self._counts["interpolants"] += 1

    def _check_values(self, command: Expr, reply: str) -> None:
        pairs = zip(command.items[1].items, parse(reply)[0].items, strict=True)
        claims = [f"(= {term.render()} {pair.items[1].render()})" for term, pair in pairs]
        self._require_in_model(claims, "a value is not the model's")
        self._counts["values"] += 1

    def _check_elimination(self, formula: str, result: str) -> None:
        if "(forall " in result or "(exists " in result:
            raise FaultError("elimination leaves a quantifier", result)
        if self._second_opinion(self._declarations(), [f"(xor {formula} {result})"]) == "sat":
            raise FaultError("an elimination reads back with another meaning", result)
        self._require_unsat([formula, f"(not {result})"], "elimination loses models")
        self._require_unsat([result, f"(not {formula})"], "elimination adds models")
        self._counts["eliminations"] += 1

    def _check_interpolant(self, a: str, b: str, result: str) -> None:
        if result == "fail":
            self._require_sat([a, b], "an interpolant is missed")
            return
        self._require_unsat([a, f"(not {result})"], "the interpolant does not follow")
        self._require_unsat([result, b], "the interpolant allows the second formula")
        self._counts["Craig interpolants"] += 1

    def _check_bounds(self, objective: Expr, formulas: list[str]) -> None:
        """An optimisation that was cut short has a solution at one end of its interval, and there
        is none beyond the other."""
        term, upward = objective.items[1].render(), objective.items[0].text == "maximize"
        interval = parse(self._ask("(get-objectives)"))[0].items[1].items[-1]
        if not interval.items or not interval.items[0].is_word("interval"):
            return
        reached, limit = [end.render() for end in interval.items[1:]][:: 1 if upward else -1]
        if "oo" in reached.split() or reached.endswith("oo)"):
            return
        if parse(self._ask(f"(get-value ({term}))"))[0].items[0].items[1].text.startswith("#"):
            term = f"(ubv_to_int {term})"
        self._model = self._ask("(get-model)")
        self._require_in_model([*formulas, f"(= {term} {reached})"], "the best model is none")
        if "oo" not in limit.split() and not limit.endswith("oo)"):
            beyond = f"({'>' if upward else '<'} {term} {limit})"
            self._require_unsat([*formulas, beyond], "a solution lies beyond the bound")
        self._counts["bounds"] += 1

    def _check_optimum(self, objective: Expr, formulas: list[str]) -> None:
        term, upward = objective.items[1].render(), objective.items[0].text == "maximize"
        optimum = parse(self._ask("(get-objectives)"))[0].items[1].items[-1]
        text, better = optimum.render(), ">" if upward else "<"
        value = parse(self._ask(f"(get-value ({term}))"))[0].items[0].items[1].render()
        if value.startswith("#b"):
            if str(int(value[2:], 2)) != text:
                raise FaultError("the model misses the optimum", text)
            beyond = f"({'bvugt' if upward else 'bvult'} {term} {value})"
        elif text == ("oo" if upward else "(* (- 1) oo)"):
            far = f"({better} {term} {'1000000' if upward else '(- 1000000)'})"
            self._require_sat([*formulas, far], "the objective is bounded")
            beyond = "false"
        elif "epsilon" in text:
            limit = optimum.items[1].render() if text.startswith("(+ ") else "0.0"
            near = f"({better} {term} ({'-' if upward else '+'} {limit} 0.0001))"
            self._require_sat([*formulas, near], "no solution comes near the optimum")
            beyond = f"({better}= {term} {limit})"
        else:
            self._require_in_model([f"(= {term} {text})"], "the model misses the optimum")
            beyond = f"({better} {term} {text})"
        self._require_unsat([*formulas, beyond], "a solution is better than the optimum")
        self._counts["optima"] += 1

    def _read_model_back(self, formulas: list[str]) -> None:
        """With the model's definitions in place of the declarations, `formulas` must still hold."""
        if self._fresh is not None:
            commands = [c for frame in self._frames for c in frame.declarations]
            sorts = [c.render() for c in commands if c.items[0].text in _BEFORE_MODEL]
            macros = [c.render() for c in commands if c.items[0].text == "define-fun"]
            model = [entry.render() for entry in parse(self._model)[0].items]
            if self._second_opinion("".join(sorts + model + macros), formulas) == "unsat":
                raise FaultError("the model reads back as none", self._model)

    def _require_in_model(self, formulas: list[str], complaint: str) -> None:
        """z3 gets a declared sort as an enumeration, so that its size is checked too."""
        if not self._model:
            raise GaveUp("timeout")
        sizes = dict(_SIZE.findall(self._model))
        entries: dict[str, list[Expr]] = {}  # A name's entries are in the order of declaration.
        functions, macros = "", ""  # Functions keep the model's order, as they call each other.
        for entry in parse(self._model)[0].items:
            if entry.items[2].items:
                functions += entry.render()
            else:
                entries.setdefault(entry.items[1].text, []).append(entry)
        script, pins = "", []
        for command in [c for frame in self._frames for c in frame.declarations]:
            kind, name = command.items[0].text, command.items[1].text
            if kind == "declare-sort":
                elements = " ".join(f"({name}_{n})" for n in range(int(sizes.get(name, 1))))
                script += f"(declare-datatypes (({name} 0)) (({elements})))"
            elif kind == "define-fun":
                macros += command.render()
            elif kind != "declare-fun" or not command.items[2].items:
                script += command.render()
                if entries.get(name):
                    constant = f"(as {name} {command.items[-1].render()})"
                    pins.append(f"(= {constant} {entries[name].pop(0).items[4].render()})")
        script += functions + macros
        texts = [_STRING.sub(r'"\1"', text) for text in [script, *pins, *formulas]]
        plain = [_ELEMENT.sub(r"\1", text) for text in texts]
        if not self._judge.is_sat(plain[0], plain[1:]):
            raise FaultError(complaint, f"{' '.join(formulas)}\n{self._model}")

    def _second_opinion(self, declarations: str, formulas: list[str]) -> str:
        if self._fresh is None:
            return "unknown"
        client = self._fresh()
        script = declarations + "".join(f"(assert {text})" for text in formulas) + "(check-sat)"
        try:
            return [client.send(command) for command in parse(script)][-1] or ""
        except RefusedError as error:
            raise FaultError("a fresh qsma refuses the text", f"{error}\n{script}") from None
        except GaveUp:
            return "unknown"

    def _require_unsat(self, formulas: list[str], complaint: str) -> None:
        self._judge.require_unsat(self._declarations(), formulas, complaint)

    def _require_sat(self, formulas: list[str], complaint: str) -> None:
        if not self._judge.is_sat(self._declarations(), formulas):
            raise FaultError(complaint, " ".join(formulas))

    def _ask(self, text: str) -> str:
        return self._client.send(parse(text)[0]) or ""

    def _declarations(self) -> str:
        return "".join(c.render() for frame in self._frames for c in frame.declarations)

    def _assertions(self, core: set[str] | None) -> list[str]:
        return [
            text
            for frame in self._frames
            for text, name in frame.assertions
            if core is None or name is None or name in core
        ]
