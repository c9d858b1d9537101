"""The game for an assertion stack: the root of its tree is kept in step with the assertions."""

from __future__ import annotations

from mcsat.engine import Engine
from mcsat.hints import final
from mcsat.terms.boolean import TRUE, atom_of, implies, negate
from mcsat.terms.term import Term, Value, symbols_in
from mcsat.work.limits import Suspended
from mcsat.work.options import TOLERATED_GARBAGE, Options
from qsma.game.game import Call, Game, Observer, Verdict
from qsma.game.optiqsma import OptiQsma
from qsma.game.tree import Tree
from qsma.methods.garbage import Garbage
from qsma.methods.stack import Assertion, Stack
from qsma.passes.pipeline import ROOTS, Pipeline


@final
class Root:
    """The game for one stack. An exception that cuts a play short loses what has been learnt, and
    nothing else, so the root can always be played again. `Suspended` loses nothing."""

    def __init__(
        self, stack: Stack, options: Options, algorithm: str, observers: list[Observer]
    ) -> None:
        self.stack = stack
        self.core: list[Term] = []  # After unsat, these tracked assertions and assumptions clash.
        self.patience = -1  # The root's engine gets this as its `patience`.
        self._options = options
        self._algorithm = algorithm
        self._observers = observers
        self._state: _State | None = None

    def play(
        self, assignment: dict[Term, Value], assumptions: list[Term], wants_reason: bool
    ) -> Verdict:
        state = self._state or _State(self.stack, self._options, self._algorithm, self._observers)
        self._state = None  # It is put back only where it is known to be whole.
        try:
            verdict = state.play(assignment, assumptions, wants_reason, self.patience)
        except Suspended:
            self._state = state
            raise
        self._state, self.core = state, state.core
        return verdict

    def engine(self) -> Engine:
        """The root's engine, as a play that ended or was suspended has left it."""
        assert self._state is not None
        return self._state.engine()


@final
class _State:
    """The tree, and how far its root has caught up with the stack.

    A popped assertion stays in the root's engine, with its guard false. When `Garbage` says so,
    the root is rebuilt. So no theory needs to support deletion, and memory is bounded.
    """

    def __init__(
        self, stack: Stack, options: Options, algorithm: str, observers: list[Observer]
    ) -> None:
        self.stack = stack
        self.core: list[Term] = []
        self._tree = Tree(stack.table)
        kind: type[Game] = OptiQsma
        if algorithm == "qsma":
            from qsma.game.qsma import Qsma  # for a quick start

            kind = Qsma
        self._game = kind(self._tree, options, observers)
        self._passes = Pipeline(stack.table, options)
        self._garbage = Garbage(stack, options.get(TOLERATED_GARBAGE))
        self._added: list[Assertion] = []  # These were the assertions at the last call of `play`.
        self._child_counts: list[int] = []  # The root had so many children before each of those.
        self._assumed: set[Term] = set()  # These are the atoms of all assumptions so far.

    def play(
        self,
        assignment: dict[Term, Value],
        assumptions: list[Term],
        wants_reason: bool,
        patience: int,
    ) -> Verdict:
        self._disable_popped()
        is_stale = False
        if self._passes.needs_plan(self.stack.symbols() | symbols_in(assumptions)):
            is_stale = not self._passes.plan(self.stack.formulas() + assumptions, assignment)
        if is_stale or self._garbage.is_due(assumptions):
            self._rebuild()
        self._add_pushed()
        guarded = self.stack.guarded
        abstractions = [self._abstract(formula) for formula in assumptions]
        unseen = [atom_of(a) for a in assumptions if atom_of(a) not in self._assumed]
        self._assumed.update(unseen)
        self._garbage.add([atom for atom in unseen if atom.args])  # An assumption lasts one call.
        # What the root's engine learns of the children must not outlive the innermost level.
        levels = [guard for guard, first in guarded.items() if not first.tracked]
        self._game.player(self._tree.root).guard = levels[-1] if levels else TRUE
        self.engine().patience = patience
        call = Call(self._tree.root, assignment)
        call.assumptions = [*guarded, *abstractions]
        call.wants_reason = wants_reason
        verdict = self._game.run(call)
        core = set() if verdict.holds else set(self.engine().core())
        self.core = [a.formula for guard, a in guarded.items() if a.tracked and guard in core]
        self.core += [assumptions[i] for i in range(len(assumptions)) if abstractions[i] in core]
        verdict.model = self._passes.chain.restore(verdict.model)
        return verdict

    def engine(self) -> Engine:
        return self._game.player(self._tree.root).engine

    def _abstract(self, formula: Term) -> Term:
        return self._tree.abstract(self._passes.rewrite(formula))

    def _disable_popped(self) -> None:
        added, live, node = self._added, self.stack.assertions, self._tree.root
        popped: list[Assertion] = []
        while added and (len(added) > len(live) or added[-1] is not live[len(added) - 1]):
            popped.append(added.pop())
        if popped:
            guards = {each.guard: None for each in popped if each.guard is not None}
            self._garbage.add([*guards, *[each.formula for each in popped]])
            node.formulas.extend([negate(guard) for guard in guards])
            del node.proxied[
                len(node.proxied) - sum(_has_proxies(each.formula) for each in popped) :
            ]
            node.positive.difference_update(node.children[self._child_counts[len(added)] :])
            del node.children[self._child_counts[len(added)] :]
            del self._child_counts[len(added) :]
            self._game.player(node).unlink(set(guards))

    def _add_pushed(self) -> None:
        for assertion in self.stack.assertions[len(self._added) :]:
            self._child_counts.append(len(self._tree.root.children))
            formula = self._abstract(assertion.formula)
            if assertion.guard is not None:
                formula = implies(self.stack.table, assertion.guard, formula)
            self._tree.root.add(formula, _has_proxies(assertion.formula))
            self._added.append(assertion)

    def _rebuild(self) -> None:
        """Start an empty root, for `_add_pushed` to fill. The nodes below keep their U and O."""
        self._tree.reset_root(self._passes.keep_only(self.stack.formulas()))
        self._game.forget_removed_nodes()
        self._garbage.clear()
        self._added, self._child_counts, self._assumed = [], [], set()


def _has_proxies(formula: Term) -> bool:
    """A pass turns each root into a quantifier."""
    return formula.quantified or formula.symbols & ROOTS != 0
