"""A procedure that decides conjunctions, as a theory (Bonacina, Graham-Lengrand and Shankar).

Its one inference is coarse: these literals contradict each other. It shares equalities with the
other theories by reading their values.
"""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.hints import cast, final
from mcsat.terms.boolean import FALSE, negate
from mcsat.terms.functions import Fact, Procedure
from mcsat.terms.term import Term, Value
from mcsat.theories.uf.closure import Node
from mcsat.theories.uf.theory import Functions


@final
class BlackBoxes(Theory):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.reads_values = True
        self.procedures: list[tuple[list[Term], Procedure]] = []  # each with its predicates
        self._functions = cast(Functions, host.partner(Functions))

    def complete(self) -> bool:
        for predicates, procedure in self.procedures:
            atoms = self._facts(predicates)
            core = procedure(list(atoms))
            if core is not None:
                if not all(fact in atoms for fact in core):
                    raise ValueError("a procedure must return some of the facts that it was given")
                self.host.learn(self, [self._lemma(core, atoms)])
                return False
        return True

    def is_valid(self, lemma: list[Term]) -> bool:
        """However its equalities let the arguments coincide, a procedure must refute its facts.

        Only the procedures know what the predicates mean. So this finds a core that is no
        contradiction by itself, and an arrangement that the lemma leaves out.
        """
        return any(self._is_refuted(set(lemma), *each) for each in self.procedures)

    def _is_refuted(self, lemma: set[Term], predicates: list[Term], procedure: Procedure) -> bool:
        premises = [
            (predicate, node, truth)
            for predicate in predicates
            for node in self._functions.applications.get(predicate, [])
            for truth in (True, False)
            if (negate(node.term) if truth else node.term) in lemma
        ]
        arrangements: list[dict[Node, int]] = [{}]
        for arg in {arg: None for _, node, _ in premises for arg in node.args}:
            arrangements = [
                numbers | {arg: number}
                for numbers in arrangements
                for number in {*numbers.values(), len(numbers)}
                if all(self._allows(lemma, arg, o, number == n) for o, n in numbers.items())
            ]
        return all(
            procedure([(p, tuple([numbers[a] for a in node.args]), t) for p, node, t in premises])
            is not None
            for numbers in arrangements
        )

    def _allows(self, lemma: set[Term], left: Node, right: Node, equal: bool) -> bool:
        """Whether `lemma` can be false while two arguments are equal, or else distinct."""
        if left.term.sort is not right.term.sort:
            return not equal
        equality = self._functions.equality(left, right)
        literal = equality if equal else negate(equality)
        return literal is not FALSE and literal not in lemma

    def _facts(self, predicates: list[Term]) -> dict[Fact, Node]:
        key = self._functions.key
        numbers: dict[Value, int] = {}
        atoms: dict[Fact, Node] = {}
        for predicate in predicates:
            for node in self._functions.applications.get(predicate, []):
                args = [numbers.setdefault((a.term.sort, key(a)), len(numbers)) for a in node.args]
                atoms.setdefault((predicate, tuple(args), key(node) is True), node)
        return atoms

    def _lemma(self, core: list[Fact], atoms: dict[Fact, Node]) -> list[Term]:
        """One of the facts fails, or their arguments are not equal and distinct as they are now."""
        equality = self._functions.equality
        first: dict[int, Node] = {}
        lemma: list[Term] = []
        for fact in core:
            atom = atoms[fact]
            lemma.append(negate(atom.term) if fact[2] else atom.term)
            for number, arg in zip(fact[1], atom.args, strict=True):
                if number not in first:
                    sort = arg.term.sort
                    lemma += [equality(arg, o) for o in first.values() if o.term.sort is sort]
                lemma.append(negate(equality(first.setdefault(number, arg), arg)))
        return lemma
