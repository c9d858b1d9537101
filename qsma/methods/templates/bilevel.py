"""Leader and follower: CEGIS for a choice of small integers against every reply.

A reply is turned into a term over the leader's choice. If the leader can only take things away, the
term keeps what is left of the reply, which gives an *interdiction cut* (Fischetti, Ljubić, Monaci
and Sinnl, 2019).
"""

from __future__ import annotations

from mcsat.hints import Iterator, cast
from mcsat.terms.boolean import BOOL, atom_of, conjuncts, implies, negate
from mcsat.terms.linear import (
    EQ,
    GE,
    REAL,
    Constraint,
    as_number,
    constraint,
    oriented,
    root,
)
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, Value, Variable
from mcsat.terms.walk import substitute
from mcsat.work.caps import MOST_PARTS, MOST_TRIED
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task
from qsma.methods.knapsack import Knapsack
from qsma.methods.stack import Stack
from qsma.methods.templates.template import Requirement, Template
from qsma.passes.ranges import WithinRanges, bounds_of, ranges_in
from qsma.synthesis import loop


class Bilevel(Task):
    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__()
        table = context.table
        template = self._template = Template(table)
        is_one = all(template.add(formula, is_tracked) for formula, is_tracked in goal.formulas())
        self._ranges = ranges_in(template.ground)  # A tracked formula is guarded, and gives none.
        requirements = template.requirements.values()
        self.is_resumable = True
        self.is_exhausted = not (is_one and requirements and all(map(self._is_small, requirements)))
        self._context = context
        self._within = WithinRanges(table, self._ranges)
        self._root = context.new_root(Stack(table))
        ground = [] if self.is_exhausted else template.ground
        for formula in [*bounds_of(table, self._ranges), *map(self._within.rewrite, ground)]:
            self._root.stack.add(formula)
        # An instance holds whatever is asserted, so the last check's are kept if its blocks recur.
        kept: dict[Term, list[Term]] = context.memo.get("bilevel", dict)
        self._instances = {block: kept.get(block, []) for block in template.requirements}
        kept.clear()
        kept.update(self._instances)
        for block, requirement in template.requirements.items() if ground else ():
            for instance in self._instances[block]:
                self._root.stack.add(self._cut(requirement, instance))

    def step(self) -> Verdict | None:
        root, guards = self._root, self._template.guards
        verdict = loop.step(lambda: root.play({}, list(guards), False), root.stack.add, self._learn)
        self.core = [guards[guard] for guard in root.core]
        return verdict

    def _is_small(self, requirement: Requirement) -> bool:
        """Whether the follower has finitely many replies, or the leader, but for an objective's
        value, has finitely many choices."""
        ranges = self._ranges | ranges_in([requirement.violation])
        small = {each for each, (low, high) in ranges.items() if high - low < MOST_PARTS}
        leader, follower = (
            [each.sort is BOOL or each in small for each in variables]
            for variables in (requirement.parameters, requirement.states)
        )
        return all(follower) or (leader.count(False) <= 1 < leader.count(True))

    def _learn(self, choice: Model) -> Iterator[Term]:
        table = self._context.table
        for block, requirement in self._template.requirements.items():
            reply = self._reply(requirement, choice) if choice.holds(requirement.proxy) else None
            if reply is not None:
                instance = substitute(table, requirement.violation, self._terms(requirement, reply))
                self._instances[block].append(instance)
                yield self._cut(requirement, instance)

    def _cut(self, requirement: Requirement, instance: Term) -> Term:
        return implies(
            self._context.table, requirement.proxy, negate(self._within.rewrite(instance))
        )

    def _reply(self, requirement: Requirement, choice: Model) -> Model | None:
        """A reply that beats the choice, by much if that is cheap to find: its cut is deeper."""
        table = self._context.table
        values: dict[Term, Value] = {each: choice.value(each) for each in requirement.parameters}
        constants = {v: v.sort.constant(table, value) for v, value in values.items()}
        violation = substitute(table, requirement.violation, constants)
        knapsack = Knapsack(table, [violation])
        if knapsack.is_one:
            model = knapsack.solve()
        else:
            claim = substitute(table, conjuncts(requirement.violation)[-1], constants)
            model = self._searched(violation, claim)
        if model is None:
            return None
        return Model(table, values | {y: model.value(y) for y in requirement.states})

    def _searched(self, violation: Term, claim: Term) -> Model | None:
        """`claim` is the conjunct of the violation that was written last, as an objective is."""
        table, ranges = self._context.table, ranges_in([violation])
        within, follower = WithinRanges(table, ranges), self._context.new_root(Stack(table))
        for formula in [*bounds_of(table, ranges), within.rewrite(violation)]:
            follower.stack.add(formula)
        model, claim = follower.play({}, [], False).model, within.rewrite(claim)
        atom = atom_of(claim)
        if model is None or not isinstance(atom, Constraint) or atom.relation == EQ:
            return model
        row = oriented(atom, atom is claim)[0]
        for _ in range(MOST_TRIED):
            slack = row.value([cast(Rational, model.value(each)) for each in row.variables])
            deeper = constraint(table, row.shifted(-slack.floor() - 1), GE)
            found = follower.play({}, [deeper], False).model
            if found is None:
                break
            model = found
        return model

    def _terms(self, requirement: Requirement, reply: Model) -> dict[Term, Term]:
        """A variable that is at a bound which the leader sets becomes that bound, unless it is also
        at a constant one on its other side. Any other variable keeps its value."""
        table, states = self._context.table, set(requirement.states)
        terms: dict[Term, Term] = {
            y: y.sort.constant(table, reply.value(y)) for y in requirement.states
        }
        tight: dict[tuple[Term, int], list[Term]] = {}  # A key is a variable and a side.
        for literal in conjuncts(requirement.violation):
            atom = atom_of(literal)
            if isinstance(atom, Constraint) and all(isinstance(v, Variable) for v in atom.args):
                own = [each for each in atom.args if each in states]
                row, relation = oriented(atom, atom is literal)
                is_exact = len(own) == 1 and (own[0].sort is REAL or atom.integral)
                if is_exact and abs(row.coefficient(own[0])) == 1 and relation in (GE, EQ):
                    bound = root(table, row, own[0])
                    if reply.value(bound) == reply.value(own[0]):
                        tight.setdefault((own[0], row.coefficient(own[0])), []).append(bound)
        for (y, side), bounds in tight.items():
            if terms[y] not in tight.get((y, -side), []) and as_number(terms[y]) is not None:
                terms[y] = next((each for each in bounds if each is not terms[y]), terms[y])
        return terms
