"""The engine as its clients see it: assertions, and the operations SMA, MBU and MBO."""

from __future__ import annotations

from mcsat.core.encoder import Encoder
from mcsat.core.implicant import Implicant
from mcsat.core.search import Assumption
from mcsat.core.trail import Literal
from mcsat.hints import cast, final
from mcsat.options import Options
from mcsat.projection import project
from mcsat.terms.boolean import AND, BOOL, And, atom_of, conjuncts, disjunction
from mcsat.terms.functions import FunctionSort, Procedure, has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.theories.signature import Signature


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
        self._signature = Signature(table)
        self._encoder = Encoder(table, self._options, self._signature.theory_for)
        self._encoded = 0  # how many of the formulas
        self._procedures: list[tuple[list[Term], Procedure]] = []
        self._is_first_search = True
        self._stale = False  # the last search was cut short, or its clauses held for it alone
        self._model: Model | None = None
        self._refuted = False
        self.implies_generalization = False  # the assertions are known to imply the last MBU
        self._assumed: dict[Literal, Term] = {}  # the last assumptions, by their negations

    def add(self, formula: Term) -> None:
        """Assert a quantifier-free formula."""
        _require_formula(formula)
        self._formulas.append(formula)

    def attach(self, predicates: list[Term], procedure: Procedure) -> None:
        """Give these function symbols, of result Bool, the meaning that `procedure` gives them."""
        for symbol in predicates:
            if not isinstance(symbol.sort, FunctionSort) or symbol.sort.result is not BOOL:
                raise ValueError(f"{symbol!r} is not a predicate")
        self._procedures.append((list(predicates), procedure))

    def extend(
        self, assignment: dict[Term, Value], assumptions: list[Term] | None = None
    ) -> Model | None:
        """SMA: a model of the assertions and `assumptions` that extends `assignment`, if any.

        Calls are faster when the entries that change least often come first.
        """
        for variable, value in assignment.items():
            if not isinstance(variable, Variable) or not variable.sort.admits(value):
                raise ValueError(f"cannot assign {value!r} to {variable!r}")
        assumptions = assumptions or []
        for formula in assumptions:
            _require_formula(formula)
        self._options.statistics.sma_calls += 1
        self._model, self._refuted = None, False
        afresh, self._stale = self._stale, True
        unseen = self._formulas[self._encoded :] + assumptions
        if self._signature.widen(unseen, list(assignment.values())) or afresh:
            self._encoder = Encoder(self._table, self._options, self._signature.theory_for)
            self._encoded = 0
        assumed = self._encode(assignment, assumptions)
        is_narrowed = self._is_first_search and not assumed and self._break_symmetries()
        self._is_first_search = False
        satisfiable = self._encoder.search.solve(assumed)
        self._stale = is_narrowed
        if not satisfiable:
            self._refuted = True
            return None
        model = self._model = Model(self._table, self._encoder.values() | assignment)
        if self._options.self_check:
            self._audit(model, assumptions)
        return model

    def generalize(self, formulas: list[Term], kept: set[Term]) -> list[Term]:
        """MBU: a cube over `kept`, true in the last model, wherever `formulas` have a solution.

        That is, the cube implies that the other variables can satisfy `formulas`, all of which
        must hold in the last model.
        """
        model = self._last_model()
        if self._options.self_check and not model.satisfies(formulas):
            raise AssertionError("self-check: MBU was given a formula that the model falsifies")
        self._options.statistics.mbu_calls += 1
        implicant = self.implicant()
        if any(has_uninterpreted(formula) for formula in formulas):
            from mcsat.theories.uf.arrangement import arranged

            if self._procedures or any(is_uninterpreted(variable.sort) for variable in kept):
                raise ValueError("MBU can neither keep a function or an array, nor ask a procedure")
            formulas, model = arranged(self._table, implicant.cover(formulas), model)
            implicant = Implicant(self._table, model, {})
        cube = [
            literal
            for literal in implicant.cover(formulas)
            if not isinstance(atom_of(literal), Variable) or atom_of(literal) in kept
        ]
        projection, exact = project(self._encoder, cube, kept, model)
        self.implies_generalization = exact and self._conjuncts().issuperset(cube)
        return projection

    def interpolant(self) -> Term:
        """MBO: a clause over the assigned variables that the assignment falsifies.

        The assertions and the assumptions of `core` imply it.
        """
        self._options.statistics.mbo_calls += 1
        literals = [each.term() for each in self._refutation() if each not in self._assumed]
        return disjunction(self._table, literals)

    def core(self) -> list[Term]:
        """The assumptions that the last refutation needed."""
        return [self._assumed[each] for each in self._refutation() if each in self._assumed]

    # For qsma alone, as is `implies_generalization`: docs/engine.md lists what is public.

    def implicant(self) -> Implicant:
        """An empty cube, to grow from the last model. It is good until the next `extend`."""
        return Implicant(self._table, self._last_model(), self._encoder.search.slot_of)

    def take_journal(self) -> list[tuple[int, list[Term]]]:
        """The clauses used since the last call, if `Options.journal` is on."""
        journal = self._encoder.search.journal
        assert journal is not None
        entries, journal.entries = journal.entries, []
        return entries

    def _audit(self, model: Model, assumptions: list[Term]) -> None:
        for term in self._encoder.search.slot_of:
            if term.key is not None and self._table.find(term.key) is not term:
                raise AssertionError("self-check: the table has lost a term that the search holds")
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
            encoder.add(formula)
            if has_uninterpreted(formula):
                from mcsat.theories.uf.diamonds import common_equalities

                for consequence in common_equalities(self._table, formula):
                    encoder.add(consequence)
            self._encoded += 1
        if self._procedures:
            from mcsat.theories.blackbox.theory import BlackBoxes

            cast(BlackBoxes, encoder.partner(BlackBoxes)).procedures = self._procedures
        # Formulas come before values, so that none of them is evaluated before it is assumed.
        assumptions: list[Assumption] = []
        self._assumed = {}
        for formula in formulas:
            literal = encoder.encode(formula)
            assumptions.append(Assumption(literal))
            self._assumed[literal.negation] = formula
        for variable, value in assignment.items():
            if self._signature.uninterpreted:  # it may be an argument, which has no slot yet
                encoder.share(variable)
            slot = encoder.search.slot_of.get(variable)
            if slot is not None and slot.first_order:
                assumptions.append(Assumption(slot.positive, value))
            elif slot is not None:
                assumptions.append(Assumption(slot.positive if value else slot.negative))
        return assumptions

    def _break_symmetries(self) -> bool:
        if not self._signature.uninterpreted:
            return False
        from mcsat.theories.uf.symmetry import symmetry_breakers

        clauses = symmetry_breakers(self._table, self._formulas)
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
