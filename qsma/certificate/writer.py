"""Plays the game again, in a form whose every step the checker can follow.

Quantifiers are not simplified, and MBU takes no exact projections of whole polyhedra.
"""

from __future__ import annotations

from mcsat.core.implicant import Implicant
from mcsat.core.journal import GATE, THEORY
from mcsat.hints import cast, final
from mcsat.options import Options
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
from qsma.certificate.checker import VERSION, require_linear_reals
from qsma.certificate.projecting import project
from qsma.certificate.script import Script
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
    script = Script(table, problem, tree)
    answer = "sat" if _Prover(tree, journaling, script).run(Call(tree.root, {})).holds else "unsat"
    return answer, "\n".join([f"(query {query} {answer})", *script.lines])


def certificate(proofs: list[str]) -> str:
    """The text of a certificate with these parts, which are in the order of their queries."""
    return "\n".join([f"(qsma-certificate {VERSION}", *proofs, ")\n"])


@final
class _Scope:
    """What has been written in one scope."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.opened: set[Node] = set()  # unfolded, or introduced
        self.used: dict[Node, int] = {}  # how many lemmas about each


@final
class _Prover(OptiQsma):
    """Each node has one scope for its engine's refutations, and one for its wins."""

    def __init__(self, tree: Tree, options: Options, script: Script) -> None:
        super().__init__(tree, options, [])
        self._script = script
        self._scopes: dict[int, _Scope] = {}
        self._lemmas: dict[Node, list[int]] = {}
        self._implicants: dict[Node, Implicant] = {}  # of the last move

    def implicant(self, call: Call) -> Implicant:
        implicant = self._implicants[call.node] = super().implicant(call)
        return implicant

    def lose(self, call: Call) -> Verdict:
        node, script = call.node, self._script
        if 2 * node.number not in self._scopes:
            script.enter(2 * node.number)
            script.about("assume", [self._claim(node)])
        self._enter(2 * node.number, node, "unfold")
        for kind, clause, hint in self.player(node).engine.take_journal():
            if kind == THEORY:
                script.arithmetic(clause, cast(list[int] | None, hint))
            elif kind != GATE:
                script.about("resolve", clause)
        verdict = super().lose(call)
        script.conclude(disjuncts(negate(verdict.reason)))
        if node is self.tree.root:
            script.step("refuted", [script.lemmas])
        self._lemmas.setdefault(node, []).append(script.lemmas)
        return verdict

    def win(self, call: Call, model: Model, sufficient: list[Term]) -> Verdict:
        node, table, script = call.node, self.table, self._script
        self._enter(2 * node.number + 1, node, "introduce")
        for literal, plain in self._implicants.pop(node).resolved:
            self._justify_branches(literal, plain, model)
        literals = conjuncts(conjunction(table, sufficient))
        cube = [literal for literal in literals if atom_of(literal) not in self.tree.node_of]
        script.conclude([*negate_all(cube), self._claim(node)])
        if node is self.tree.root:
            values = {
                v: v.sort.constant(table, model.value(v)) for v in free_variables(table, cube)
            }
            script.substitution("satisfied", values)
            return Verdict(True, TRUE, model)
        cube = project(table, script, node.proxy, cube, set(call.assignment), model)
        self._lemmas.setdefault(node, []).append(script.lemmas)
        node.under.append(conjunction(table, cube))
        return Verdict(True, node.under[-1], model)

    def _claim(self, node: Node) -> Term:
        return node.formulas[0] if node is self.tree.root else node.proxy

    def _enter(self, number: int, node: Node, opening: str) -> None:
        """Go to a scope of `node`, and give it what the node's player has been told."""
        scope = self._scopes.setdefault(number, _Scope(number))
        player, script = self.player(node), self._script
        script.enter(number)
        for part in [node, *player.seen_ahead]:
            if part not in scope.opened and part is not self.tree.root:
                scope.opened.add(part)
                script.about(opening, [part.proxy])
        for child in player.linked():
            lemmas = self._lemmas.get(child, [])
            for lemma in lemmas[scope.used.get(child, 0) :]:
                script.step("use", [lemma])
            scope.used[child] = len(lemmas)

    def _justify_branches(self, literal: Term, plain: Term, model: Model) -> None:
        """`plain` implies `literal` where each if-then-else equals the branch that it takes."""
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
        self._script.arithmetic(clause)
