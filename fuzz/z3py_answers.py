"""Asks the API and the stand-ins about random z3py formulas, and has z3 judge the answers."""

import sys
from collections import Counter
from collections.abc import Callable
from random import Random
from typing import Any

import z3

import qsma
import qsma.z3py
from campaign import Campaign, FaultError, parser
from z3py_terms import PLAIN, Terms, World

_POINTS = 4  # An elimination or a witness is judged at so many random points.
_MOST_FORMULAS = 4


class Case:
    """It depends only on its seed. `kept` says which of its formulas count, for shrinking."""

    def __init__(self, world: World, seed: int, kept: str, timeout: float) -> None:
        self._world = world
        self._random = random = Random(seed)
        self._timeout = timeout
        self._counts: Counter[str] = Counter()
        self.question = [self.solve, self.eliminate, self.solve, self.witness, self.optimize][
            seed % 5
        ]
        self._terms = terms = Terms(world, random, self.question != self.solve)
        self._bound = list({c.get_id(): c for c in map(terms.constant, terms.kinds[1:3])}.values())
        self._objective = terms.term("Int", 1)
        made = [
            terms.under(self._bound, "Bool", random.randint(1, 3)) for _ in range(_MOST_FORMULAS)
        ]
        self.formulas = [made[int(place)] for place in kept]

    def run(self, counts: Counter[str]) -> None:
        self._counts = counts
        try:
            self.question()
        except qsma.GaveUpError:
            counts["qsma gave up"] += 1

    def solve(self) -> None:
        solver = qsma.z3py.Solver()
        solver.set(timeout=round(1000 * self._timeout))
        for place, formula in enumerate(self.formulas):
            solver.assert_and_track(formula, f"guard{place}")
        answer, result = solver.check(), qsma.solve(self.formulas, timeout=self._timeout)
        if {str(answer), result.status} == {"sat", "unsat"}:
            raise FaultError("the API and the stand-in differ")
        if result.status == "unsat":
            self._refute("refutations", self.formulas)
        if answer == z3.unsat:
            self._refute("cores", [self.formulas[int(str(g)[5:])] for g in solver.unsat_core()])
        elif answer == z3.sat:
            self._judge_model(solver.model())
        else:
            self._counts["qsma gave up"] += 1

    def eliminate(self) -> None:
        formula = z3.Exists(self._bound, z3.And(self.formulas))
        found = qsma.eliminate(formula, timeout=self._timeout)
        for _ in range(_POINTS):
            self._refute("eliminations", [z3.substitute(found != formula, self._point(formula))])

    def witness(self) -> None:
        body = z3.And(self.formulas)
        # The guard makes the claim valid. qsma's elimination is judged elsewhere.
        possible = qsma.eliminate(z3.Exists(self._bound, body), timeout=self._timeout)
        claim = z3.Exists(self._bound, z3.Implies(possible, body))
        law = qsma.witness(claim, timeout=self._timeout)
        if not law.valid:
            raise FaultError("a valid claim has no witness")
        if any(each not in law for each in self._bound):
            raise FaultError("a variable has no term")
        instance = z3.substitute(z3.Implies(possible, body), [(y, law[y]) for y in self._bound])
        for _ in range(_POINTS):
            self._refute("witnesses", [z3.substitute(z3.Not(instance), self._point(instance))])

    def optimize(self) -> None:
        search, term = qsma.z3py.Optimize(), self._objective
        search.set(timeout=round(1000 * self._timeout))
        search.add(self.formulas)
        handle = search.maximize(term)
        best, answer = qsma.maximize(term, self.formulas, timeout=self._timeout), search.check()
        if answer == z3.unknown:
            self._counts["qsma gave up"] += 1
        elif (answer == z3.unsat) != (best.status == "infeasible"):
            raise FaultError("the API and the stand-in differ")
        elif answer == z3.unsat:
            self._refute("refutations", self.formulas)
        elif str(handle.value()) != ("oo" if best.value is None else str(best.value)):
            raise FaultError("the API and the stand-in differ")
        elif best.value is None:
            self._judge("optima", [*self.formulas, term > self._random.randint(99, 999)], z3.unsat)
        else:
            self._refute("optima", [*self.formulas, term > handle.value()])
            self.formulas.append(term == handle.value())
            self._judge_model(search.model())

    def _judge_model(self, model: Any) -> None:
        """z3 evaluates in the model as it would in one of its own."""
        for formula in self.formulas:
            if z3.is_false(model.eval(formula, True)):
                raise FaultError("the model evaluates an assertion to false")
            self._judge("models", [z3.ModelRef.eval(model, formula, True)], z3.unsat)
        for kind in ("Int", "Bool"):
            term = self._terms.term(kind, 2)
            value = model.eval(term, True)
            self._judge("values", [value == z3.ModelRef.eval(model, term, True)], z3.unsat)

    def _point(self, formula: Any) -> list[tuple[Any, Any]]:
        kinds = {self._world.sorts[kind].get_id(): kind for kind in PLAIN}
        stack, seen, point = [formula], set(), []
        while stack:
            node = stack.pop()
            if node.get_id() not in seen and not z3.is_var(node):
                seen.add(node.get_id())
                stack += node.children()
                if z3.is_const(node) and node.decl().kind() == z3.Z3_OP_UNINTERPRETED:
                    point.append((node, self._terms.value(kinds[node.sort().get_id()])))
        return point

    def _refute(self, what: str, formulas: list[Any]) -> None:
        self._judge(what, formulas, z3.sat)

    def _judge(self, what: str, formulas: list[Any], wrong: Any) -> None:
        solver = z3.Solver()
        solver.set(timeout=round(4000 * self._timeout))
        solver.add(formulas)
        answer = solver.check()
        if answer == wrong:
            raise FaultError(f"z3 disagrees with one of the {what}", str(formulas))
        self._counts.update(["z3 gave up"] if answer == z3.unknown else ["checks", what])


def _shrink(kept: str, is_faulty: Callable[[str], bool]) -> str:
    for place in kept:
        if len(kept) > 1 and is_faulty(kept.replace(place, "")):
            kept = kept.replace(place, "")
    return kept


def _attempt(campaign: Campaign, world: World, seed: int) -> None:
    def trial(kept: str, counts: Counter[str]) -> None:
        Case(world, seed, kept, campaign.timeout).run(counts)

    def present(kept: str) -> str:
        case = Case(world, seed, kept, campaign.timeout)
        head = f"; --seed {seed} --count 1\n; {case.question.__name__}\n"
        return head + "".join(f"{formula.sexpr()}\n" for formula in case.formulas)

    count = Random(seed).randint(1, _MOST_FORMULAS)
    campaign.attempt(f"{seed}.txt", "".join(map(str, range(count))), trial, _shrink, present)


def main() -> int:
    campaign, world = Campaign("z3py_answers", parser(__doc__, timeout=0.5)), World()
    while (seed := campaign.next_case()) is not None:
        _attempt(campaign, world, seed)
    return campaign.finish()


if __name__ == "__main__":
    sys.exit(main())
