"""The protocol between the search and a theory. docs/theories.md walks through it."""

from __future__ import annotations

from mcsat.core.trail import Author, Literal, Slot, Trail
from mcsat.options import Options
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value


class Subproblem:
    """A search of its own, for a theory's side questions."""

    def solve(self, formulas: list[Term]) -> Model | None:
        raise NotImplementedError

    def core(self) -> list[int]:
        """The places of the formulas that the last refutation needed."""
        raise NotImplementedError


class Host:
    """All that a theory sees of the engine."""

    def __init__(self, table: TermTable, options: Options, trail: Trail) -> None:
        self.table = table
        self.options = options
        self.trail = trail
        self.slots: list[Slot] = []  # those that stay for good, oldest first

    # Slots

    def slot(self, term: Term) -> Slot:
        """The slot of a term, made if it is new. For use while formulas are being taken on."""
        raise NotImplementedError

    def share(self, term: Term) -> Slot:
        """Likewise, at any other time. This may backtrack."""
        raise NotImplementedError

    def derive(self, formula: Term) -> Literal:
        """The literal of an atom, or a negated one, that an explanation needs. It may be new."""
        raise NotImplementedError

    def value(self, term: Term) -> Value:
        """What the theory of its sort has assigned to a first-order slot."""
        raise NotImplementedError

    # Inferences. All but the first may backtrack.

    def imply(self, lemma: list[Literal], theory: Theory | None = None) -> None:
        """Assign the first literal of a valid clause, whose others are false. The clause is only
        its reason, and is not kept.

        A `theory` whose lemmas hold the atoms of others names itself.
        """
        raise NotImplementedError

    def relate(self, lemma: list[Term]) -> None:
        """Add for good a valid clause over the caller's own atoms. Unlike `learn`, this makes no
        literal needed and has no theory prepare again, so `prepare` can use it at little cost."""
        raise NotImplementedError

    def learn(self, theory: Theory, lemmas: list[list[Term]]) -> None:
        """Add for good valid clauses over any terms, unless they are known. Their literals become
        needed, and every theory prepares again."""
        raise NotImplementedError

    def define(self, formula: Term) -> None:
        """Assert a formula that gives meaning to an atom or a new variable."""
        raise NotImplementedError

    def need(self, formula: Term) -> None:
        """Mark a literal as needed."""
        raise NotImplementedError

    def restart(self) -> None:
        """Backtrack to level 0, where a theory may change which slots it defers."""
        raise NotImplementedError

    # Help

    def partner(self, kind: type[Theory]) -> Theory:
        """Another theory, started if need be. It prepares and completes before the caller."""
        raise NotImplementedError

    def subproblem(self) -> Subproblem:
        raise NotImplementedError


class Theory(Author):
    """A theory assigns the first-order slots of its sorts, and keeps its atoms consistent.

    It does so step by step, in `decide` and `propagate`, or all at the end, in `complete`. An atom
    whose variables are on the trail must be there too, as it evaluates. Lemmas must come from a
    finite basis, or the search may not end.
    """

    def __init__(self, host: Host) -> None:
        self.host = host
        self.reads_values = False  # it completes after the theories that do not
        self.projected_exactly = False  # the last cube is known to imply what `project` made of it

    # Slots

    def new_slot(self, term: Term) -> Slot:
        """Take on an atom or a first-order term."""
        slot = Slot(term)
        slot.deferred = slot.first_order
        return slot

    def delete(self, atoms: set[Slot]) -> None:
        """Drop derived atoms that no clause mentions any more. The trail is at level 0."""

    # SMA and MBO

    def begin(self) -> None:
        """A search begins."""

    def prepare(self, assumed: list[Slot]) -> None:
        """There may be new slots. The search assumes values for these, in this order."""

    def assume(self, slot: Slot, value: Value) -> Literal | None:
        """Assign `value` on the level just opened. Return a true literal that it falsifies."""
        raise NotImplementedError

    def decide(self) -> None:
        """Assign a feasible value to an unassigned slot, on the level just opened."""
        raise NotImplementedError

    def propagate(self) -> list[Literal] | None:
        """Read the new entries of the trail. Explain a conflict by a valid clause, all false."""
        return None

    def complete(self) -> bool:
        """All but the deferred slots are assigned. Give those values, or else return False,
        having made a new atom or lemma, or found a conflict for `propagate` to report."""
        return True

    def backtrack(self, level: int, size: int) -> None:
        """The trail is back at `level`; its first `size` entries are as they were."""

    def restarted(self) -> None:
        """The search has undone its decisions, so a lemma that can wait costs little now."""

    def value(self, slot: Slot) -> Value:
        """The value of an assigned first-order slot."""
        raise NotImplementedError

    # MBU, and what rests on it: for the sorts that a quantifier may bind

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        """Eliminate this theory's variables, all but `kept`, from a cube that `model` satisfies.

        The result holds in `model` and implies that the cube has a solution. Over all models
        there are finitely many results.
        """
        raise NotImplementedError

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        """Terms without `variables` that, put in their places, keep `cube` true in `model`.

        Over all models there are finitely many results.
        """
        raise NotImplementedError

    def extremum(self, variable: Term, cube: list[Term], model: Model, upward: bool) -> Value:
        """The supremum, or infimum, of a stretch of solutions around the value in `model`.

        `cube` has no other variable. The result is None if the stretch has no end.
        """
        raise NotImplementedError

    def beyond(self, variable: Term, value: Value, upward: bool) -> Term:
        """That `variable` is above `value`, or below."""
        table, sort = self.host.table, variable.sort
        end = sort.constant(table, value)
        return sort.exceeds(table, variable, end) if upward else sort.exceeds(table, end, variable)

    # Self-checks

    def is_valid(self, lemma: list[Term]) -> bool:
        """For self-checks: decide a clause by plain means that share nothing with the search."""
        raise NotImplementedError
