"""Property-directed reachability for Horn clauses (Komuravelli, Gurfinkel and Chaki 2014).

An *obligation* asks whether a derivation of some height reaches a cube. If the frames below let a
clause reach it, MBU gives an obligation for a premise. If not, the cube is generalised to a lemma.
When all the lemmas of one level hold at the next, they are invariants.
"""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count

from mcsat.terms.boolean import conjunction, conjuncts, negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term, Value
from mcsat.terms.walk import substitute_all
from mcsat.work.limits import BrokenContract
from qsma.methods.base import Context
from qsma.methods.horn.clauses import (
    ERROR,
    Clause,
    Inference,
    Invariants,
    Solution,
    predicates_of,
)
from qsma.methods.horn.cubes import Cube, as_bounds, with_few_floors
from qsma.methods.horn.families import Families
from qsma.methods.horn.frames import FOREVER, Lemma, Reached, Rule, Summary
from qsma.methods.horn.generalisation import Blocking
from qsma.methods.horn.prover import Prover, pins

_GAS = 10  # A conjecture may give rise to so many obligations.


class Obligation:
    def __init__(self, summary: Summary, cube: Cube, level: int, parent: Obligation | None):
        self.summary = summary
        self.cube = cube
        self.level = level
        self.parent = parent
        self.depth: int = 0 if parent is None else parent.depth + 1
        self.rule: Rule | None = None  # This one has led to its last child.
        self.is_queued = False
        self.is_reached = False
        # A conjecture need not lead to false. It and its descendants share this count of children.
        self.gas: list[int] | None = None if parent is None else parent.gas


class Pdr:
    """Only a pause may cut a step short."""

    def __init__(self, context: Context, clauses: list[Clause], known: Invariants, bound: int = 0):
        """Other methods may add to `known`. The first frames sought are those of `bound`."""
        self._context = context
        self._table = context.table
        self._known = known
        self._adopted = 0  # So many of the known invariants are lemmas.
        self._summaries = {each: Summary(each) for each in predicates_of(clauses)}
        for clause in sorted(clauses, key=lambda each: len(each.body)):
            rule = Rule(context, clause, self._summaries)
            self._summaries[clause.head.predicate].rules.append(rule)
        self._families = Families(context.table, clauses)
        self._error = self._summaries[ERROR]
        self._bound = bound
        self._queue: list[tuple[int, int, Obligation]] = []
        self._ticks = count()
        self._pushed = -1  # Lemmas of this level are being pushed, unless it is negative.
        self._conjectured: set[Term] = set()
        self._patterns: dict[tuple[Summary, frozenset[object]], Cube] = {}
        self._enqueue(Obligation(self._error, Cube([]), bound, None))

    def step(self) -> Solution | Inference | None:
        self._adopt_invariants()
        if self._error.reached:
            return self._derivation()
        if self._error.frame(FOREVER):
            return {p.symbol: each.frame(FOREVER) for p, each in self._summaries.items()}
        if self._pushed >= 0:
            self._push()
        elif self._queue:
            obligation = self._queue[0][2]
            followers = self._discharge(obligation)
            heappop(self._queue)
            obligation.is_queued = False
            for each in followers:
                self._enqueue(each)
        else:
            self._pushed = 0
        return None

    def _adopt_invariants(self) -> None:
        while self._adopted < len(self._known):
            predicate, formula = self._known[self._adopted]
            lemma = Lemma(self._table, conjuncts(negate(formula)), FOREVER)
            self._summaries[predicate].learn(lemma, FOREVER)
            self._adopted += 1

    def _enqueue(self, obligation: Obligation) -> None:
        """Lower levels come first, and of one level the latest."""
        # A blocked obligation is tried again a level higher, which finds long derivations early.
        # But without a limit, ever longer chains would keep the frames from being pushed.
        is_near = max(obligation.level, (obligation.level + obligation.depth) / 2) <= self._bound
        if is_near and not obligation.is_queued:
            obligation.is_queued = True
            heappush(self._queue, (obligation.level, -next(self._ticks), obligation))

    def _discharge(self, obligation: Obligation) -> list[Obligation]:
        """Work on the obligation, and return those that are to be queued in its place."""
        summary, cube = obligation.summary, obligation.cube
        if obligation.is_reached or (obligation.gas is not None and obligation.gas[0] <= 0):
            return []
        lemmas = [each for each in summary.lemmas.values() if each.level >= obligation.level]
        levels = [each.level for each in lemmas if cube.is_within(each.cube)]
        if levels:
            obligation.level = max(levels) + 1
            return [obligation]
        blocking = Blocking(self._table, summary, obligation.level)
        blocking.rule = obligation.rule
        core = blocking.core(cube.literals, False)
        if core is None:
            assert blocking.rule is not None and blocking.model is not None
            obligation.rule = blocking.rule
            return self._descend(obligation, blocking.rule, blocking.model)
        literals, level = blocking.generalised(core, self._families)
        lemma = Lemma(self._table, literals, level)
        self._learn(summary, lemma, level)
        while lemma.level < self._bound and self._try_to_push(summary, lemma):
            pass
        obligation.level = lemma.level + 1
        if obligation.gas is not None:
            return [obligation] if obligation.parent is None else []
        followers = [obligation]
        pattern = (summary, frozenset(lemma.cube.keyed))
        if pattern in self._patterns:
            followers += self._conjecture(summary, self._patterns[pattern], lemma.cube, level)
        self._patterns[pattern] = lemma.cube
        return followers

    def _conjecture(
        self, summary: Summary, first: Cube, second: Cube, level: int
    ) -> list[Obligation]:
        cube = first.extrapolated(self._table, second)
        if cube is None or not self._families.are_computed(first.moved(second)):
            return []
        formula = conjunction(self._table, cube.literals)
        if formula in self._conjectured:
            return []
        self._conjectured.add(formula)
        conjecture = Obligation(summary, cube, level, None)
        conjecture.gas = [_GAS]
        return [conjecture]

    def _descend(self, obligation: Obligation, rule: Rule, model: Model) -> list[Obligation]:
        """Put as many premises as can be in their under-approximations. If one is left, it gets an
        obligation. If none is, the cube has been reached."""
        table, level = self._table, obligation.level - 1
        target = [rule.at_head(each) for each in obligation.cube.literals]
        used: list[Reached] = []
        for place, premise in enumerate(rule.premises):
            reached = _reached_in(rule, place, model)
            if reached is None and premise.summary.reached:
                rule.catch_up()
                wishes = [rule.is_reached(each) for each in rule.premises[: place + 1]]
                better = rule.solve(level, wishes + target, False)
                if better is not None:
                    model = better
                    found = [_reached_in(rule, each, model) for each in range(place + 1)]
                    *used, reached = [each for each in found if each is not None]
            if reached is None:
                break
            used.append(reached)
        formulas = [rule.clause.constraint]
        formulas += [p.instantiate(each.cube) for p, each in zip(rule.premises, used, strict=False)]
        if len(used) == len(rule.premises):
            image = conjunction(table, rule.prover.image(model, formulas, rule.clause.head))
            obligation.summary.reached.append(Reached(image, rule.clause, used))
            obligation.is_reached, parent = True, obligation.parent
            return [] if parent is None else [parent]
        child, *later = rule.premises[len(used) :]
        formulas += [p.instantiate(each) for p in later for each in p.summary.frame(level)]
        cube = rule.prover.project(model, formulas + target, child.atom.args)
        cube = with_few_floors(table, cube, model)
        names = dict(zip(child.atom.args, child.summary.predicate.parameters, strict=True))
        literals = Cube(substitute_all(table, as_bounds(table, cube, model), names))
        if obligation.gas is not None:
            obligation.gas[0] -= 1
        return [obligation, Obligation(child.summary, literals, level, obligation)]

    def _learn(self, summary: Summary, lemma: Lemma, level: int) -> None:
        for other in list(summary.lemmas.values()):
            if other.level <= level and other.cube.is_within(lemma.cube):
                del summary.lemmas[other.formula]
        lemma.level = level
        if lemma.formula not in summary.lemmas:
            summary.learn(lemma, level)

    def _push(self) -> None:
        """Move up the lemmas of one level that hold at the next."""
        level, is_empty = self._pushed, True
        for summary in self._summaries.values():
            for lemma in [each for each in summary.lemmas.values() if each.level == level]:
                if lemma.formula in summary.lemmas and not self._is_held_back(lemma):
                    self._try_to_push(summary, lemma)
                is_empty = is_empty and (lemma.level > level or lemma.formula not in summary.lemmas)
        if is_empty:
            for summary in self._summaries.values():
                for lemma in list(summary.lemmas.values()):
                    if level < lemma.level < FOREVER:
                        summary.learn(lemma, FOREVER)
        self._pushed += 1
        if is_empty or level == self._bound:
            self._pushed, self._bound = -1, self._bound + 1
            self._enqueue(Obligation(self._error, Cube([]), self._bound, None))

    def _try_to_push(self, summary: Summary, lemma: Lemma) -> bool:
        blocking = Blocking(self._table, summary, lemma.level + 1)
        if blocking.core(lemma.cube.literals, False) is not None:
            self._learn(summary, lemma, FOREVER if blocking.is_forever else lemma.level + 1)
            return True
        assert blocking.rule is not None and blocking.model is not None
        obstacle = []
        for premise in blocking.rule.premises:
            values = {x: blocking.model.value(arg) for x, arg in premise.atom.binding().items()}
            obstacle.append(
                (premise.summary, Model(self._table, values), len(premise.summary.changes))
            )
        lemma.obstacle = obstacle
        return False

    def _is_held_back(self, lemma: Lemma) -> bool:
        """Whether the values that kept the lemma from the next level are still in the frames."""
        if lemma.obstacle is None:
            return False
        for summary, point, seen in lemma.obstacle:
            for formula, level in summary.changes[seen:]:
                if level >= lemma.level and not point.holds(formula):
                    return False
        lemma.obstacle = [(each, point, len(each.changes)) for each, point, _ in lemma.obstacle]
        return True

    def _derivation(self) -> Inference:
        """Choose values in the reached cubes, from false downwards."""
        table, root = self._table, self._error.reached[0]
        last = Inference(root.clause, [])
        pending = [(last, root)]
        made: dict[tuple[Reached, tuple[Value, ...]], Inference] = {}
        provers: dict[Reached, Prover] = {}
        for step, reached in pending:
            clause = reached.clause
            pairs = list(zip(clause.body, reached.premises, strict=True))
            if reached not in provers:
                cubes = [atom.instantiation(table).rewrite(each.cube) for atom, each in pairs]
                provers[reached] = Prover(self._context, [clause.constraint, *cubes])
            model = provers[reached].solve(pins(table, clause.head.args, step.values))
            if model is None:
                raise BrokenContract("a cube that was reached has a fact without premises")
            for atom, premise in pairs:
                key = (premise, tuple(model.value(each) for each in atom.args))
                if key not in made:
                    made[key] = Inference(premise.clause, list(key[1]))
                    pending.append((made[key], premise))
                step.premises.append(made[key])
        return last


def _reached_in(rule: Rule, place: int, model: Model) -> Reached | None:
    premise = rule.premises[place]
    cubes = premise.summary.reached
    return next((each for each in cubes if model.holds(premise.instantiate(each.cube))), None)
