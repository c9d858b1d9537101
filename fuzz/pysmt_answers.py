"""Has pySMT judge the answers that qsma gives in its formulas, by substitution at random points.

A case is a quantifier-free body over x, y and u. qsma is asked for a model, for a generalization
at a point, and for an elimination and a witness of u.
"""

import pickle
import random
import sys
from collections import Counter
from fractions import Fraction
from functools import partial
from io import StringIO
from typing import Any

from pysmt.environment import Environment
from pysmt.smtlib.parser import SmtLibParser

import qsma
from campaign import Campaign, FaultError, parser
from qsma.crosscheck.shrinking import shrink

_POINTS = 6
_NUMBER_RULES = ["(+ T T)", "(- T T)", "(* C T)", "(* C T)", "(ite F T T)"]
_NUMBER_ATOMS = ["(< T T)", "(<= T T)", "(= T T)", "(= T T)"]
_WORD_OPERATORS = "add sub mul and or xor udiv urem sdiv srem shl lshr ashr"
_WORD_RULES = [f"(bv{name} T T)" for name in _WORD_OPERATORS.split()]
_WORD_RULES += ["(bvnot T)", "(bvneg T)", "((_ rotate_left 1) T)", "(ite F T T)"]
_WORD_RULES += ["(concat ((_ extract 0 0) T) ((_ extract 2 1) T))"]
_WORD_RULES += ["((_ sign_extend 1) ((_ extract 1 0) T))"]
# A sort has constants, and forms of terms and atoms. C is a constant, T a term and F a formula.
_SORTS = {
    "Real": (["0.0", "1.0", "2.0", "0.5", "(- 3.0)"], _NUMBER_RULES, _NUMBER_ATOMS),
    "Int": (["0", "1", "2", "3", "(- 2)"], _NUMBER_RULES, _NUMBER_ATOMS),
    "(_ BitVec 3)": (
        ["#b000", "#b001", "#b110"],
        _WORD_RULES,
        ["(bvult T T)", "(bvsle T T)", "(= T T)"],
    ),
}
_CONNECTIVES = ["(and F F)", "(and F F)", "(or F F)", "(not F)", "(=> F F)", "(= F F)"]


def new_script(source: random.Random) -> str:
    sort = source.choice(list(_SORTS))
    constants, rules, atoms = _SORTS[sort]

    def expanded(letter: str, depth: int) -> str:
        if letter == "C" or (letter == "T" and (depth <= 0 or source.random() < 0.3)):
            return source.choice(constants if letter == "C" else [*"xyuuu", *constants[:2]])
        forms = rules if letter == "T" else _CONNECTIVES if depth > 2 else atoms
        return "".join(expanded(c, depth - 1) if c in "CTF" else c for c in source.choice(forms))

    lines = [f"(declare-const {name} {sort})" for name in "xyu"]
    return "\n".join([*lines, f"(assert {expanded('F', source.randint(2, 4))})", ""])


class _Trial:
    def __init__(self, environment: Any, script: str, seed: int, timeout: float) -> None:
        self._manager = environment.formula_manager
        self._body = SmtLibParser(environment).get_script(StringIO(script)).get_last_formula()
        self._x, self._y, self._u = map(self._manager.get_symbol, "xyu")
        self._timeout = timeout
        kind, source = self._u.symbol_type(), random.Random(seed)
        halves = [Fraction(n, 2) for n in range(-9, 10)]
        self._domain = (
            range(8) if kind.is_bv_type() else halves if kind.is_real_type() else range(-9, 10)
        )
        self._points = [
            {self._x: source.choice(self._domain), self._y: source.choice(self._domain)}
            for _ in range(_POINTS)
        ]

    def _value(self, node: Any, point: Any) -> Any:
        """What pySMT makes of `node` at `point`."""
        manager, kind = self._manager, self._u.symbol_type()
        number = manager.Real if kind.is_real_type() else manager.Int
        constant = partial(manager.BV, width=kind.width) if kind.is_bv_type() else number
        result = node.substitute({s: constant(value) for s, value in point.items()}).simplify()
        _require(result.is_constant(), "an answer has a foreign symbol", node, point)
        return result.constant_value()

    def _has_solution(self, point: dict[Any, Any]) -> bool:
        """Whether some u satisfies the body. pySMT confirms a yes, and tries to refute a no."""
        result = qsma.solve(self._body, point, timeout=self._timeout)
        if result.model is not None:
            model = {**point, self._u: result.model.get(self._u, 0)}
            _require(self._value(self._body, model), "the model is wrong", result, point)
            return True
        if result == "unknown":
            raise qsma.GaveUpError(str(result.reason))
        holds = any(self._value(self._body, {**point, self._u: u}) for u in self._domain)
        _require(not holds, "unsat is wrong", point)
        return False

    def models(self) -> None:
        point = {**self._points[0], self._u: self._points[1][self._x]}
        found: Any = qsma.solve(True, point)
        for model in (found.model, pickle.loads(pickle.dumps(found.model))):
            for atom in [self._body, *self._body.get_atoms()]:
                for node in (atom, *atom.args()):
                    is_right = model.evaluate(node) == self._value(node, point)
                    _require(is_right, "an evaluation is wrong", node, point)

    def generalizations(self) -> None:
        result = qsma.solve(self._body, self._points[0], timeout=self._timeout)
        if result == "unknown":
            raise qsma.GaveUpError(str(result.reason))
        _require(self._value(result.generalization, self._points[0]), "no generalization", result)
        for point in self._points:
            if self._value(result.generalization, point):
                is_right = self._has_solution(point) == (result == "sat")
                _require(is_right, "the generalization is wrong", result, point)

    def eliminations(self) -> None:
        answer = qsma.eliminate(qsma.exists(self._u, self._body), timeout=self._timeout)
        for point in self._points:
            is_right = self._value(answer, point) == self._has_solution(point)
            _require(is_right, "the elimination is wrong", answer, point)

    def witnesses(self) -> None:
        law = qsma.witness(qsma.exists(self._u, self._body), timeout=self._timeout)
        _require(pickle.loads(pickle.dumps(law)) == law, "pickling changes the witness", law)
        if law.counterexample is not None:
            point = {**self._points[0], **law.counterexample}
            _require(not self._has_solution(point), "the counterexample is wrong", law)
        for point in self._points if self._u in law else []:
            u = self._value(law[self._u], point)
            _require(self._value(self._body, {**point, self._u: u}), "the witness is wrong", law)
            inputs = {s: point[s] for s in point if s in law[self._u].get_free_variables()}
            _require(law(inputs)[self._u] == u, "a call differs from its term", law, point)


def _require(condition: object, fault: str, *details: object) -> None:
    if not condition:
        raise FaultError(fault, "\n".join(map(str, details)))


def trial(seed: int, timeout: float, script: str, counts: Counter[str]) -> None:
    with Environment() as environment:
        case = _Trial(environment, script, seed, timeout)
        for question in (case.models, case.generalizations, case.eliminations, case.witnesses):
            try:
                question()
                counts[question.__name__] += 1
            except qsma.GaveUpError:
                counts["qsma gave up"] += 1


def main() -> int:
    campaign = Campaign("pysmt_answers", parser(__doc__, timeout=1))
    while (seed := campaign.next_case()) is not None:
        script, judged = new_script(random.Random(seed)), partial(trial, seed, campaign.timeout)
        present = f"; --seed {seed} --count 1\n{{}}".format
        campaign.attempt(f"{seed}.smt2", script, judged, shrink, present)
    return campaign.finish()


if __name__ == "__main__":
    sys.exit(main())
