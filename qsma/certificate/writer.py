"""Plays the game again, in a form whose every step the checker can follow.

Quantifiers are not simplified, and MBU takes no exact projections of whole polyhedra.
"""

from __future__ import annotations

from mcsat.core.implicant import Implicant
from mcsat.core.steps import ASSERTED, GATE, LEARNT
from mcsat.hints import cast, final
from mcsat.terms.boolean import (
    TRUE,
    Ite,
    atom_of,
    conjunction,
    conjuncts,
    disjuncts,
    negate,
    negate_all,
)
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.work.options import Options
from qsma.certificate.checker import VERSION, require_linear_reals
from qsma.certificate.projecting import project
from qsma.certificate.steps import Steps
from qsma.game.game import Call, Verdict
from qsma.game.optiqsma import OptiQsma
from qsma.game.tree import Node, Tree


def prove(
    table: TermTable, options: Options, query: int, assertions: list[Term]
) -> tuple[str, str]:
    """The answer to a query, and its part of a certificate."""
    problem = conjunction(table, assertions)
    require_linear_reals(table, problem)
    journaling = Options(options.seed)
    journaling.journal = True
    tree = Tree(table)
    tree.root.add(tree.abstract(problem), problem.quantified)
    steps = Steps(table, problem, tree)
    answer = "sat" if _Prover(tree, journaling, steps).run(Call(tree.root, {})).holds else "unsat"
    return answer, "\n".join([f"(query {query} {answer})", *steps.lines])


def certificate(proofs: list[str]) -> str:
    """The text of a certificate with these parts, which are in the order of their queries."""
    return "\n".join([f"(qsma-certificate {VERSION}", *proofs, ")\n"])


@final
class _Scope:
    """What has been written in one scope."""

    def __init__(self) -> None:
        self.opened: set[Node] = set()  # The quantifiers of these are unfolded or introduced here.
        self.used: dict[Node, int] = {}  # So many lemmas of each child are used here.


@final
class _Prover(OptiQsma):
    """Node n has scope 2n for its engine's refutations, and scope 2n + 1 for its wins."""

    def __init__(self, tree: Tree, options: Options, steps: Steps) -> None:
        super().__init__(tree, options, [])
        self._steps = steps
        self._scopes: dict[int, _Scope] = {}
        self._lemmas: dict[Node, list[int]] = {}  # These lemmas state each node's approximations.
        self._implicants: dict[Node, Implicant] = {}  # Each is from the node's last move.

    def implicant(self, call: Call) -> Implicant:
        implicant = self._implicants[call.node] = super().implicant(call)
        return implicant

    def lose(self, call: Call) -> Verdict:
        node, steps = call.node, self._steps
        if 2 * node.number not in self._scopes:
            steps.enter(2 * node.number)
            steps.on_terms("assume", [self._claim(node)])
        self._enter(2 * node.number, node, "unfold")
        for step in self.player(node).engine.take_journal():
            assert not step.rule.is_gap, "a problem over linear reals meets no gap"
            if step.rule is ASSERTED or step.rule is LEARNT:
                steps.on_terms("resolve", step.conclusion)
            elif step.rule is not GATE:
                steps.arithmetic(step.conclusion, cast(list[int] | None, step.arguments))
        verdict = super().lose(call)
        steps.conclude(disjuncts(negate(verdict.reason)))
        if node is self.tree.root:
            steps.on_numbers("refuted", [steps.last_lemma])
        self._lemmas.setdefault(node, []).append(steps.last_lemma)
        return verdict

    def win(self, call: Call, model: Model, sufficient: list[Term]) -> Verdict:
        node, table, steps = call.node, self.table, self._steps
        self._enter(2 * node.number + 1, node, "introduce")
        for literal, plain in self._implicants.pop(node).resolved:
            self._justify_branches(literal, plain, model)
        literals = conjuncts(conjunction(table, sufficient))
        cube = [literal for literal in literals if atom_of(literal) not in self.tree.node_of]
        steps.conclude([*negate_all(cube), self._claim(node)])
        if node is self.tree.root:
            variables = free_variables(table, cube)
            values = {v: v.sort.constant(table, model.value(v)) for v in variables}
            steps.substitution("satisfied", values)
            return Verdict(True, TRUE, model)
        cube = project(table, steps, node.proxy, cube, set(call.assignment), model)
        self._lemmas.setdefault(node, []).append(steps.last_lemma)
        node.under.append(conjunction(table, cube))
        return Verdict(True, node.under[-1], model)

    def _claim(self, node: Node) -> Term:
        return node.formulas[0] if node is self.tree.root else node.proxy

    def _enter(self, number: int, node: Node, opening: str) -> None:
        """Go to a scope of `node`, and add the quantifiers and lemmas that its engine has."""
        scope = self._scopes.setdefault(number, _Scope())
        player, steps = self.player(node), self._steps
        steps.enter(number)
        for part in [node, *player.seen_ahead]:
            if part not in scope.opened and part is not self.tree.root:
                scope.opened.add(part)
                steps.on_terms(opening, [part.proxy])
        for child in player.linked():
            lemmas = self._lemmas.get(child, [])
            for lemma in lemmas[scope.used.get(child, 0) :]:
                steps.on_numbers("use", [lemma])
            scope.used[child] = len(lemmas)

    def _justify_branches(self, literal: Term, plain: Term, model: Model) -> None:
        """Derive that `plain` implies `literal` if each `ite` equals its branch in `model`."""
        clause = [literal] if plain is TRUE else [literal, negate(plain)]
        reached = list(atom_of(literal).args)
        seen = set(reached)
        for term in reached:
            parts = term.args
            if isinstance(term, Ite):
                parts = [term.args[1] if model.holds(term.args[0]) else term.args[2]]
                clause.append(negate(term.sort.equal(self.table, term, parts[0])))
            reached += [part for part in parts if part not in seen]
            seen.update(parts)
        self._steps.arithmetic(clause)
