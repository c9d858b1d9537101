"""The engine as its clients see it: assertions, and the operations SMA, MBU and MBO."""

from __future__ import annotations

from mcsat.core.encoder import Encoder
from mcsat.core.implicant import Implicant
from mcsat.core.projector import project_booleans
from mcsat.core.search import Assumption, Search
from mcsat.core.theory import Host, Procedure, Theory
from mcsat.core.trail import Literal
from mcsat.hints import Callable, final
from mcsat.limits import Suspended
from mcsat.options import Options
from mcsat.projection import Projection
from mcsat.terms.boolean import AND, BOOL, And, conjuncts, disjunction
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.theories.registry import theories_for, theory_of_procedure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mcsat.core.components import Components


@final
class Engine:
    """An incremental solver for quantifier-free formulas modulo an assignment.

    Formulas are only ever added. To retract one, guard it by a Boolean variable and assume that.
    An operation that an exception cuts short loses what was learnt, and nothing else.
    """

    def __init__(self, table: TermTable, options: Options | None = None) -> None:
        self._table = table
        self._options = options or Options()
        self._formulas: list[Term] = []
        self._encoder = Encoder(table, self._options, theories_for)
        self._encoded = 0  # how many of the formulas the encoder has
        self._projection = Projection(self._encoder)
        self._components: Components | None = None  # once a composite value has been assigned
        self._attached: list[Callable[[Host], Theory]] = []  # these make the client's own theories
        self._started = 0  # how many of these theories the encoder has started
        self._opaque: set[Term] = set()  # the predicates of those theories, which MBU refuses
        self._is_first_search = True
        self._stale = False  # the last search was cut short or broke symmetries: rebuild it
        self._model: Model | None = None
        self._refuted = False
        self.implies_generalization = False  # the assertions are known to imply the last MBU
        # If not negative: how often `extend` may ask the theories to make a model of a trail that
        # satisfies the assertions. At the next such trail it raises `Suspended`, and loses nothing.
        self.patience = -1
        self._assumed: dict[Literal, Term] = {}  # the last assumptions, by their negations

    def add(self, formula: Term) -> None:
        """Assert a quantifier-free formula."""
        _require_formula(formula)
        self._formulas.append(formula)

    def attach(self, predicates: list[Term], procedure: Procedure) -> None:
        """Give these function symbols, of result Bool, the meaning that `procedure` gives them."""
        self._attached.append(theory_of_procedure(predicates, procedure))
        self._opaque.update(predicates)

    def extend(
        self, assignment: dict[Term, Value], assumptions: list[Term] | None = None
    ) -> Model | None:
        """SMA: a model of the assertions and `assumptions` that extends `assignment`, if any.

        Calls are faster when the entries that change least often come first.
        """
        has_composites = False
        for variable, value in assignment.items():
            if not isinstance(variable, Variable) or not variable.sort.admits(value):
                raise ValueError(f"cannot assign {value!r} to {variable!r}")
            has_composites = has_composites or variable.sort.is_composite
        assumptions = assumptions or []
        for formula in assumptions:
            _require_formula(formula)
        given = assignment
        if has_composites:
            assignment = self._flattened(assignment)
        self._options.statistics.sma_calls += 1
        self._model, self._refuted = None, False
        afresh, self._stale = self._stale, True
        unseen = self._formulas[self._encoded :] + assumptions
        if afresh or not self._encoder.preview(unseen, assignment):
            self._encoder = Encoder(self._table, self._options, theories_for)
            self._encoder.is_replacement = not afresh
            self._encoded, self._started, self._projection = 0, 0, Projection(self._encoder)
            self._encoder.preview(self._formulas + assumptions, assignment)
        assumed = self._encode(assignment, assumptions)
        if not self._solve(assumed):
            self._refuted = True
            return None
        model = self._model = self._encoder.models.read(
            assignment | given if has_composites else given
        )
        if self._options.self_check:
            self._audit(model, assumptions)
        return model

    def generalize(self, formulas: list[Term], kept: set[Term]) -> list[Term]:
        """MBU: a cube over `kept`, true in the last model, that implies that some values of the
        other variables satisfy `formulas`. All of `formulas` must hold in the last model.
        """
        model = self._last_model()
        if self._options.self_check and not model.satisfies(formulas):
            raise AssertionError("self-check: MBU was given a formula that the model falsifies")
        self._options.statistics.mbu_calls += 1
        if self._opaque and not self._opaque.isdisjoint(free_variables(self._table, formulas)):
            raise ValueError("MBU cannot ask a procedure")
        cube = project_booleans(self.implicant().cover(formulas), kept)
        projection, exact = self._projection.project(cube, kept, model)
        self.implies_generalization = exact and self._conjuncts().issuperset(cube)
        return projection

    def interpolant(self) -> Term:
        """MBO: a clause over the assigned variables that the assignment falsifies.

        The assertions and the assumptions of `core` imply it.
        """
        self._options.statistics.mbo_calls += 1
        literals = [each.term() for each in self._refutation() if each not in self._assumed]
        clause = disjunction(self._table, literals)
        return clause if self._components is None else self._components.restore(clause)

    def core(self) -> list[Term]:
        """The assumptions that the last refutation needed."""
        return [self._assumed[each] for each in self._refutation() if each in self._assumed]

    # For qsma alone, as are `implies_generalization` and `patience`.
    # docs/engine.md lists what is public.

    def implicant(self) -> Implicant:
        """An empty cube, to grow from the last model. It is valid until the next `extend`."""
        return Implicant(self._table, self._last_model(), self._encoder.search)

    def search(self) -> Search:
        """The search as the last `extend` left it, to be read only."""
        return self._encoder.search

    def take_journal(self) -> list[tuple[int, list[Term], object]]:
        """The clauses used since the last call, if `Options.journal` is on."""
        journal = self._encoder.search.journal
        assert journal is not None
        entries, journal.entries = journal.entries, []
        return entries

    def _solve(self, assumed: list[Assumption]) -> bool:
        is_whole_problem = self._is_first_search and not assumed and self.patience < 0
        broke_symmetries = is_whole_problem and self._break_symmetries()
        self._is_first_search = False
        search = self._encoder.search
        search.patience, search.is_running = self.patience, True
        try:
            satisfiable = search.solve(assumed)
        except Suspended:
            self._stale = False
            raise
        finally:
            search.is_running = False
        self._stale = broke_symmetries
        return satisfiable

    def _flattened(self, assignment: dict[Term, Value]) -> dict[Term, Value]:
        from mcsat.core.components import Components  # for a quick start

        components = self._components = self._components or Components(self._table)
        return components.flatten(assignment, self._formulas)

    def _audit(self, model: Model, assumptions: list[Term]) -> None:
        for term in self._encoder.search.slot_of:
            if term.key is not None and self._table.find(term.key) is not term:
                raise AssertionError("self-check: the table has lost a term that the search holds")
            if not term.is_well_sorted():
                raise AssertionError(f"self-check: {term.operator.name} is applied to wrong sorts")
        if not all(map(model.is_well_sorted, model.variables())):
            raise AssertionError("self-check: a model has a value of the wrong sort")
        if not model.satisfies(self._formulas + assumptions):
            raise AssertionError("self-check: a model falsifies an assertion")

    def _conjuncts(self) -> set[Term]:
        return set(conjuncts(And(AND, BOOL, self._formulas)))

    def _encode(self, assignment: dict[Term, Value], formulas: list[Term]) -> list[Assumption]:
        encoder = self._encoder
        while self._encoded < len(self._formulas):
            formula = self._formulas[self._encoded]
            encoder.assertions.append(formula)
            encoder.add(formula)
            for theory in encoder.search.theories.copy():
                for consequence in theory.consequences(formula):
                    encoder.add(consequence)
            self._encoded += 1
        for make in self._attached[self._started :]:
            encoder.search.add_theory(make(encoder))
        self._started = len(self._attached)
        # Formulas come before values, so that none of them is evaluated before it is assumed.
        assumptions: list[Assumption] = []
        self._assumed = {}
        for formula in formulas:
            literal = encoder.encode(formula)
            assumptions.append(Assumption(literal))
            self._assumed[literal.negation] = formula
        needs_slots = any(theory.reads_values for theory in encoder.search.theories)
        for variable, value in assignment.items():
            if needs_slots:  # else such a theory would make the slot too late, in `prepare`
                encoder.share(variable)
            slot = encoder.search.slot_of.get(variable)
            if slot is not None and slot.first_order:
                assumptions.append(Assumption(slot.positive, value))
            elif slot is not None:
                assumptions.append(Assumption(slot.positive if value else slot.negative))
        return assumptions

    def _break_symmetries(self) -> bool:
        theories = self._encoder.search.theories
        clauses = [c for theory in theories for c in theory.symmetry_breakers(self._formulas)]
        for clause in clauses:
            self._encoder.add(clause)
        return bool(clauses)

    def _last_model(self) -> Model:
        if self._model is None:
            raise ValueError("the last call of extend found no model")
        return self._model

    def _refutation(self) -> list[Literal]:
        if not self._refuted:
            raise ValueError("the last call of extend found no refutation")
        return self._encoder.search.refutation


def _require_formula(term: Term) -> None:
    if term.sort is not BOOL or term.quantified:
        raise ValueError("the engine takes quantifier-free formulas only")
