"""One search for the engine's formulas, by one method, and how far it has caught up with them."""

from __future__ import annotations

from mcsat.core.encoder import Encoder
from mcsat.core.search import Assumption
from mcsat.core.steps import Rule
from mcsat.core.theory import Host, Theory
from mcsat.core.trail import Literal
from mcsat.hints import Callable, Final, final
from mcsat.terms.term import NO_ARGS, Term, TermTable, Value
from mcsat.theories.registry import theories_for
from mcsat.work.limits import Paused, Suspended
from mcsat.work.options import Options

_CONSEQUENCE: Final = Rule("common-equality")
_SYMMETRY: Final = Rule("symmetry")


@final
class Question:
    """What the engine is asked. `formulas` and `attached` only ever grow."""

    def __init__(self) -> None:
        self.formulas: list[Term] = []
        self.attached: list[Callable[[Host], Theory]] = []  # These make the client's own theories.
        self.assignment: dict[Term, Value] = {}
        self.assumptions = NO_ARGS
        self.patience = -1  # See `Engine.patience`.
        self.leading = NO_ARGS
        self.is_first = True


@final
class Attempt:
    def __init__(self, table: TermTable, options: Options, question: Question, method: int) -> None:
        self.method = method
        self.assumed: dict[Literal, Term] = {}  # The last assumptions are keyed by their negations.
        self._table = table
        self._options = options
        self._question = question
        self._encoded = 0  # The encoder has so many of the formulas.
        self._started = 0  # The encoder has so many of the client's theories.
        self._stale = False  # If set, the last search was cut short and must be rebuilt.
        self._broke_symmetries = False
        self.encoder = Encoder(table, options, theories_for)
        self.encoder.method = method

    def begin(self) -> None:
        """Take up the question as it now stands."""
        question = self._question
        assignment, assumptions = question.assignment, question.assumptions
        afresh, self._stale = self._stale or self._broke_symmetries, True
        unseen = question.formulas[self._encoded :] + assumptions
        if afresh or not self.encoder.preview(unseen, assignment):
            self.encoder = Encoder(self._table, self._options, theories_for)
            self.encoder.method, self.encoder.is_replacement = self.method, not afresh
            self._encoded, self._started = 0, 0
            self.encoder.preview(question.formulas + assumptions, assignment)
        self._catch_up()
        assumed = self._assumptions()
        is_whole_problem = question.is_first and not assumed and question.patience < 0
        self._broke_symmetries = is_whole_problem and self._break_symmetries()
        self.encoder.assumed, self.encoder.wants_help = assumptions, False
        self.encoder.assigned, self.encoder.leading = assignment, question.leading
        search = self.encoder.search
        search.patience, search.is_running = question.patience, True
        search.begin(assumed)
        self._stale = search.is_running = False

    def run(self, steps: int) -> bool | None:
        """Whether there is a model. Unless `steps` is 0, return None after about so many."""
        search, budget = self.encoder.search, self._table.budget
        own = budget.spent() + steps if steps else 0
        self._stale = search.is_running = True
        try:
            outcome = search.run(min(own, budget.pause) or own or budget.pause)
            if outcome is None and 0 < budget.pause < budget.spent():
                raise Paused
        except Suspended:
            self._stale = False
            raise
        finally:
            search.is_running = False
        self._stale = False
        return outcome

    def _catch_up(self) -> None:
        encoder, question = self.encoder, self._question
        while self._encoded < len(question.formulas):
            formula = question.formulas[self._encoded]
            encoder.assertions.append(formula)
            encoder.add(formula)
            for theory in encoder.search.theories.copy():
                for consequence in theory.consequences(formula):
                    if self._options.uses("diamonds"):
                        encoder.add(consequence, _CONSEQUENCE)
            self._encoded += 1
        for make in question.attached[self._started :]:
            encoder.search.add_theory(make(encoder))
        self._started = len(question.attached)

    def _assumptions(self) -> list[Assumption]:
        """Formulas come before values, so that none of them is evaluated before it is assumed."""
        encoder = self.encoder
        assumptions: list[Assumption] = []
        self.assumed = {}
        for formula in self._question.assumptions:
            literal = encoder.encode(formula)
            assumptions.append(Assumption(literal))
            self.assumed[literal.negation] = formula
        needs_slots = any(theory.reads_values for theory in encoder.search.theories)
        for variable, value in self._question.assignment.items():
            if needs_slots:  # Otherwise such a theory would make the slot too late, in `prepare`.
                encoder.share(variable)
            slot = encoder.search.slot_of.get(variable)
            if slot is not None and slot.first_order:
                assumptions.append(Assumption(slot.positive, value))
            elif slot is not None:
                assumptions.append(Assumption(slot.positive if value else slot.negative))
        return assumptions

    def _break_symmetries(self) -> bool:
        theories, formulas = self.encoder.search.theories, self._question.formulas
        clauses = [each for theory in theories for each in theory.symmetry_breakers(formulas)]
        clauses = clauses if clauses and self._options.uses("symmetry") else []
        for clause in clauses:
            self.encoder.add(clause, _SYMMETRY)
        return bool(clauses)
