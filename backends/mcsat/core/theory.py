"""The protocol between the search and a theory. docs/theories.md walks through it."""

from __future__ import annotations

from mcsat.core.steps import Lemma, Rule
from mcsat.core.trail import Author, Literal, Slot, Trail
from mcsat.hints import Callable
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value
from mcsat.work.options import Options

# A client's own decision procedure is given facts: a predicate, numbers that are the same exactly
# for equal arguments, and a truth value. It returns some facts that cannot all hold, if any.
Fact = tuple[Term, tuple[int, ...], bool]
Procedure = Callable[[list[Fact]], list[Fact] | None]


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
        self.slots: list[Slot] = []  # These are all but the derived slots, oldest first.
        self.assertions: list[Term] = []  # The client has asserted these, in this order.
        self.assumed: list[Term] = []  # The client assumes these formulas in this search.
        self.assigned: dict[Term, Value] = {}  # The client assumes these values in this search.
        self.leading: list[Term] = []  # See `Engine.expect_lemmas_over`.
        self.wants_arguments = options.self_check or options.journal  # See `Step`.
        self.is_replacement = False  # If set, a theory's `preview` turned down the search before.
        # Theories may have several methods. The engine then has a search for each, and they take
        # turns. See `mcsat.turns`.
        self.method = 0  # This search uses this method.
        self.shares: dict[int, int] = {}  # Each method that applies has a share of the steps.
        self.wants_help = False  # A theory sets this to let the other methods take turns.

    # Slots

    def slot(self, term: Term) -> Slot:
        """The slot of a term, made if it is new. Only for use within `new_slot`."""
        raise NotImplementedError

    def share(self, term: Term) -> Slot:
        """Like `slot`, but for any other time. It adds the term's clauses, and so may backtrack."""
        raise NotImplementedError

    def derive(self, formula: Term) -> Literal:
        """The literal of an atom, or a negated one, that an explanation needs. It may be new."""
        raise NotImplementedError

    def value(self, term: Term) -> Value:
        """What the theory of its sort has assigned to a first-order slot."""
        raise NotImplementedError

    # Inferences. All but `record` may backtrack.

    def record(self, lemma: Lemma) -> None:
        """Show the journal the lemma behind a call of `Trail.imply`. The clause is not kept."""
        raise NotImplementedError

    def relate(self, rule: Rule, clause: list[Term]) -> None:
        """Add for good a valid clause over the caller's own atoms. It says what the falsity of
        its first literal means. Unlike `learn`, this makes no literal needed and has no theory
        prepare again, so `prepare` can use it at little cost."""
        raise NotImplementedError

    def learn(self, rule: Rule, clauses: list[list[Term]], arguments: object = None) -> None:
        """Add for good valid clauses over any terms, unless they are known. Their literals become
        needed, and every theory prepares again."""
        raise NotImplementedError

    def define(self, rule: Rule, formula: Term) -> None:
        """Assert a formula that defines a new symbol, or that follows from the assertions."""
        raise NotImplementedError

    def need(self, formula: Term) -> None:
        """Mark a literal as needed."""
        raise NotImplementedError

    def split(self, formula: Term) -> None:
        """Have every model give `formula` the value that it has on the trail."""
        raise NotImplementedError

    def restart(self) -> None:
        """Backtrack to level 0, where a theory may change which slots it defers."""
        raise NotImplementedError

    def add_leader(self, theory: Theory) -> None:
        """Have the search call this theory's `lead` before each decision."""
        raise NotImplementedError

    # Other solvers

    def partner(self, kind: type[Theory]) -> Theory:
        """Another theory, started if need be. It prepares and completes before the caller."""
        raise NotImplementedError

    def subproblem(self) -> Subproblem:
        raise NotImplementedError


class Theory(Author):
    """A theory assigns the first-order slots of its sorts, and keeps its atoms consistent.

    It does so step by step, in `decide` and `propagate`, or all at the end, in `complete`. Once the
    variables of an atom are on the trail, the theory must put its truth value there too. Lemmas
    must come from a finite basis, or the search may not end.
    """

    def __init__(self, host: Host) -> None:
        self.host = host
        self.reads_values = False  # A theory that reads other theories' values completes last.
        self.reports_changes = False  # If set, it has `take_changes` and no irrational values.

    # Formulas

    def preview(self, formulas: list[Term], assignment: dict[Term, Value]) -> bool:
        """See what is about to be asserted or assumed. Return False if existing slots would need
        another method; the engine then starts anew, and previews all the formulas at once."""
        return True

    def consequences(self, formula: Term) -> list[Term]:
        """What an asserted formula implies and the search would be slow to find."""
        return []

    def symmetry_breakers(self, formulas: list[Term]) -> list[Term]:
        """Clauses that keep `formulas` satisfiable if they are, for as long as nothing is added."""
        return []

    # Slots

    def method_for(self, term: Term) -> Theory:
        """The theory that takes a new term: this one, which registered for it, or a partner."""
        return self

    def new_slot(self, term: Term) -> Slot:
        """Make the slot of a new atom or first-order term."""
        slot = Slot(term)
        slot.deferred = slot.first_order
        return slot

    def delete(self, atoms: set[Slot]) -> None:
        """Drop derived atoms that no clause mentions any more. The trail is at level 0."""

    # SMA and MBO

    def begin(self) -> None:
        """Called once at the start of each search."""

    def prepare(self, assumed: list[Slot]) -> None:
        """Catch up with new slots. The search will assume values for `assumed`, in this order."""

    def assume(self, slot: Slot, value: Value) -> Literal | None:
        """Assign `value` on the level just opened. Return a true literal that it falsifies."""
        raise NotImplementedError

    def decide(self) -> None:
        """Assign a feasible value to an unassigned slot, on the level just opened."""
        raise NotImplementedError

    def lead(self) -> bool:
        """Make the next decision, on a level of its own, or restart, or add formulas. Return False
        to leave the decision to the search."""
        return False

    def undecided(self) -> Slot | None:
        """A slot that must be decided before `complete`, though no assertion depends on it."""
        return None

    def propagate(self) -> Lemma | None:
        """Read the new entries of the trail. Explain a conflict by a lemma that is false there."""
        return None

    def complete(self) -> bool:
        """The assertions are true on the trail, on which irrelevant atoms may be missing. Give the
        deferred slots values, or else return False, having made a new atom or lemma, or found a
        conflict for `propagate` to report."""
        return True

    def is_narrow(self, clause: Term) -> bool:
        """Whether a clause of MBO excludes little more than the assumed values. If every theory
        says so, the engine looks for another by way of MBU."""
        return False

    def backtrack(self, level: int, size: int) -> None:
        """The trail is back at `level`; its first `size` entries are as they were."""

    def restarted(self) -> None:
        """The search has undone its decisions, so a lemma that can wait costs little now."""

    def value(self, slot: Slot) -> Value:
        """The value of an assigned first-order slot."""
        raise NotImplementedError

    def take_changes(self) -> list[Slot]:
        """The first-order slots whose values may have changed since the last call."""
        raise NotImplementedError
