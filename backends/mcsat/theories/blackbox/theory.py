"""A procedure that decides conjunctions, as a theory (Bonacina, Graham-Lengrand and Shankar).

Its one inference is coarse: these literals contradict each other. It shares equalities with the
other theories by reading their values.
"""

from __future__ import annotations

from mcsat.core.steps import Rule
from mcsat.core.theory import Fact, Host, Procedure, Theory
from mcsat.hints import Callable, Final, cast, final
from mcsat.terms.boolean import BOOL, FALSE, negate
from mcsat.terms.functions import FunctionSort
from mcsat.terms.term import Term, Value
from mcsat.theories.congruence.closure import Node
from mcsat.theories.congruence.theory import Congruence
from mcsat.theories.functions.theory import Functions

# Only the procedure knows what its predicates mean, so the hint is the theory that can ask it.
_REFUTED: Final = Rule("black-box", lambda table, clause, theory: theory.refutes(set(clause)))


def black_box(predicates: list[Term], procedure: Procedure) -> Callable[[Host], Theory]:
    """A factory for the theory. An engine calls it again whenever it rebuilds its search."""
    symbols = list(predicates)
    for symbol in symbols:
        if not isinstance(symbol.sort, FunctionSort) or symbol.sort.result is not BOOL:
            raise ValueError(f"{symbol!r} is not a predicate")
    return lambda host: _BlackBox(host, symbols, procedure)


@final
class _BlackBox(Theory):
    def __init__(self, host: Host, predicates: list[Term], procedure: Procedure) -> None:
        super().__init__(host)
        self.reads_values = True
        self._predicates = predicates
        self._procedure = procedure
        self._congruence = cast(Congruence, host.partner(Congruence))
        self._functions = cast(Functions, host.partner(Functions))

    def complete(self) -> bool:
        atoms = self._facts()
        core = self._procedure(list(atoms))
        if core is not None:
            if not all(fact in atoms for fact in core):
                raise ValueError("a procedure must return some of the facts that it was given")
            self.host.learn(_REFUTED, [self._lemma(core, atoms)], self)
        return core is None

    def refutes(self, lemma: set[Term]) -> bool:
        """The self-check: whether the procedure refutes the negation of `lemma` under every
        arrangement of the arguments that this negation allows."""
        procedure = self._procedure
        premises = [
            (predicate, node, truth)
            for predicate in self._predicates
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
        equality = self._congruence.equality(left, right)
        literal = equality if equal else negate(equality)
        return literal is not FALSE and literal not in lemma

    def _facts(self) -> dict[Fact, Node]:
        """The facts of the current assignment, each with an application that states it."""
        key = self._congruence.key
        numbers: dict[Value, int] = {}
        atoms: dict[Fact, Node] = {}
        for predicate in self._predicates:
            for node in self._functions.applications.get(predicate, []):
                args = [numbers.setdefault((a.term.sort, key(a)), len(numbers)) for a in node.args]
                atoms.setdefault((predicate, tuple(args), key(node) is True), node)
        return atoms

    def _lemma(self, core: list[Fact], atoms: dict[Fact, Node]) -> list[Term]:
        """One of the facts fails, or their arguments are not equal and distinct as they are now."""
        equality = self._congruence.equality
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
