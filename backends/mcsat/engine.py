"""The engine as its clients see it: assertions, and the operations SMA, MBU and MBO."""

from __future__ import annotations

from mcsat.attempt import Attempt, Question
from mcsat.core.implicant import Implicant
from mcsat.core.projector import project_booleans
from mcsat.core.search import Search
from mcsat.core.steps import Step
from mcsat.core.theory import Procedure
from mcsat.core.trail import Literal
from mcsat.hints import final
from mcsat.projection import Projection
from mcsat.terms.boolean import AND, BOOL, And, conjuncts, disjunction
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.theories.registry import theory_of_procedure
from mcsat.work.options import PRODUCT_METHOD, Options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mcsat.core.components import Components
    from mcsat.interpolation import Interpolation
    from mcsat.turns import Turns


@final
class Engine:
    """An incremental solver for quantifier-free formulas modulo an assignment.

    Formulas are only ever added. To retract one, guard it by a Boolean variable and assume that.
    An operation that an exception cuts short loses what was learnt, and nothing else.
    """

    def __init__(self, table: TermTable, options: Options | None = None) -> None:
        self._table = table
        self._options = options or Options()
        self._question = Question()
        self._formulas = self._question.formulas
        method = self._options.get(PRODUCT_METHOD)
        self._standard = Attempt(table, self._options, self._question, method)
        self._attempt = self._standard  # This attempt gave the last answer.
        self._turns: Turns | None = None  # This is made once a theory offers several methods.
        self._encoder = self._standard.encoder  # `_projection` was made for this encoder.
        self._projection = Projection(self._encoder)
        self._components: Components | None = None  # This is made for the first composite value.
        self._opaque: set[Term] = set()  # MBU refuses these predicates of the client's theories.
        self._model: Model | None = None
        self._refuted = False
        self._assignment: dict[Term, Value] = {}  # This was given to the last call of `extend`.
        self._pins: list[Term] = []  # That call has assumed these, to give arrays their values.
        self._interpolation: Interpolation | None = None  # This is made for the first narrow MBO.
        self.implies_generalization = False  # If set, the assertions imply the last MBU.
        # Unless this is negative, `extend` may ask the theories so many times to make a model of a
        # satisfying trail. At the next such trail it raises `Suspended`, and loses nothing.
        self.patience = -1

    def add(self, formula: Term) -> None:
        """Assert a quantifier-free formula."""
        _require_formula(formula)
        self._formulas.append(formula)

    def attach(self, predicates: list[Term], procedure: Procedure) -> None:
        """Give these function symbols, of result Bool, the meaning that `procedure` gives them."""
        self._question.attached.append(theory_of_procedure(predicates, procedure))
        self._opaque.update(predicates)

    def extend(
        self, assignment: dict[Term, Value], assumptions: list[Term] | None = None
    ) -> Model | None:
        """SMA: a model of the assertions and `assumptions` that extends `assignment`, if any.

        Calls are faster when the entries that change least often come first.
        """
        has_composites, given = False, assignment
        pins: dict[Term, Term] = {}
        for variable, value in assignment.items():
            sort = variable.sort
            if not isinstance(variable, Variable) or not sort.admits(value):
                if not (
                    isinstance(variable, Variable) and sort.is_pinned() and sort.contains(value, {})
                ):
                    raise ValueError(f"cannot assign {value!r} to {variable!r}")
                pins[variable] = sort.equal(
                    self._table, variable, sort.constant(self._table, value)
                )
            has_composites = has_composites or sort.is_composite
        assumptions = assumptions or []
        for formula in assumptions:
            _require_formula(formula)
        self._assignment, self._pins = (
            assignment,
            [e for e in pins.values() if e not in assumptions],
        )
        if pins:
            assignment = {v: value for v, value in assignment.items() if v not in pins}
            assumptions = assumptions + self._pins
        flat = self._flattened(assignment) if has_composites else assignment
        self._options.statistics.sma_calls += 1
        self._model, self._refuted = None, False
        if not self._solve(flat, assumptions):
            self._refuted = True
            return None
        given = flat | given if has_composites else given
        model = self._model = self._attempt.encoder.models.read(given)
        if self._options.self_check:
            self._audit(model, assumptions)
        return model

    def generalize(
        self, formulas: list[Term], kept: set[Term], model: Model | None = None
    ) -> list[Term]:
        """MBU: a cube over `kept`, true in `model`, that implies that some values of the other
        variables satisfy `formulas`. Those must hold in `model`, which is by default the last one.
        """
        model = model or self._last_model()
        if self._options.self_check and not model.satisfies(formulas):
            raise AssertionError("self-check: MBU was given a formula that the model falsifies")
        self._options.statistics.mbu_calls += 1
        if self._opaque and not self._opaque.isdisjoint(free_variables(self._table, formulas)):
            raise ValueError("MBU cannot ask a procedure")
        implicant = (
            self.implicant() if model is self._model else Implicant(self._table, model, None)
        )
        cube = project_booleans(implicant.cover(formulas), kept)
        projection, exact = self._projection.project(cube, kept, model)
        self.implies_generalization = exact and self._conjuncts().issuperset(cube)
        return projection

    def interpolant(self, is_used: bool = True) -> Term:
        """MBO: a clause over the assigned variables that the assignment falsifies.

        The assertions and the assumptions of `core` imply it. Unless it `is_used`, no work is spent
        on finding one that excludes more.
        """
        self._options.statistics.mbo_calls += 1
        assumed = self._attempt.assumed
        if self._pins and any(assumed.get(each) in self._pins for each in self._refutation()):
            return self._by_projection().clause(self._assignment, self.core())
        literals = [each.term() for each in self._refutation() if each not in assumed]
        clause = disjunction(self._table, literals)
        theories = self._attempt.encoder.search.theories
        if is_used and len(theories) and all(each.is_narrow(clause) for each in theories):
            clause = self._widened() or clause
        return clause if self._components is None else self._components.restore(clause)

    def core(self) -> list[Term]:
        """The assumptions that the last refutation needed."""
        assumed = self._attempt.assumed
        core = [assumed[each] for each in self._refutation() if each in assumed]
        return [each for each in core if each not in self._pins] if self._pins else core

    # The attributes and the methods below are for qsma alone. docs/engine.md lists what is public.

    def expect_lemmas_over(self, variables: list[Term]) -> None:
        """Announce that lemmas over `variables`, from MBU and MBO in other engines, will come."""
        self._question.leading = variables

    def implicant(self) -> Implicant:
        """An empty cube, to grow from the last model. It is valid until the next `extend`."""
        return Implicant(self._table, self._last_model(), self._attempt.encoder.search)

    def search(self) -> Search:
        """The search as the last `extend` left it, to be read only."""
        return self._attempt.encoder.search

    def take_journal(self) -> list[Step]:
        """The steps taken since the last call, if `Options.journal` is on."""
        journal = self._attempt.encoder.search.journal
        assert journal is not None
        steps, journal.steps = journal.steps, []
        return steps

    def _solve(self, assignment: dict[Term, Value], assumptions: list[Term]) -> bool:
        question, standard = self._question, self._standard
        question.assignment, question.assumptions = assignment, assumptions
        question.patience, self._attempt = self.patience, standard
        try:
            standard.begin()
            if self._encoder is not standard.encoder:
                self._encoder, self._projection = standard.encoder, Projection(standard.encoder)
            # A journal follows one search, and so does a client with patience.
            is_alone = self._options.journal or self.patience >= 0 or standard.method != 0
            if is_alone or not standard.encoder.shares:
                return standard.run(0) is True
            from mcsat.turns import Turns  # for a quick start

            turns = self._turns = self._turns or Turns(self._table, self._options, question)
            self._attempt, satisfiable = turns.finish(standard)
            return satisfiable
        finally:
            question.is_first = False

    def _widened(self) -> Term | None:
        if not self._options.uses("word-mbo"):
            return None
        return self._by_projection().attempt(self._question.assignment, self.core())

    def _by_projection(self) -> Interpolation:
        from mcsat.interpolation import Interpolation  # for a quick start

        if self._interpolation is None:
            self._interpolation = Interpolation(self._table, self._options, self._formulas)
        return self._interpolation

    def _flattened(self, assignment: dict[Term, Value]) -> dict[Term, Value]:
        from mcsat.core.components import Components  # for a quick start

        components = self._components = self._components or Components(self._table)
        return components.flatten(assignment, self._formulas)

    def _audit(self, model: Model, assumptions: list[Term]) -> None:
        for term in self._attempt.encoder.search.slot_of:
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

    def _last_model(self) -> Model:
        if self._model is None:
            raise ValueError("the last call of extend found no model")
        return self._model

    def _refutation(self) -> list[Literal]:
        if not self._refuted:
            raise ValueError("the last call of extend found no refutation")
        return self._attempt.encoder.search.refutation


def _require_formula(term: Term) -> None:
    if term.sort is not BOOL or term.quantified:
        raise ValueError("the engine takes quantifier-free formulas only")
