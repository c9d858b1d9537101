"""MBU for datatypes: what is left of a cube speaks of their fields alone (Bjørner and Janota)."""

from __future__ import annotations

from mcsat.core.implicant import Implicant
from mcsat.core.projector import Projector, Solve, project_booleans
from mcsat.hints import cast, final
from mcsat.terms.boolean import Not, atom_of, conjunction, conjuncts, negate
from mcsat.terms.datatypes import (
    Construct,
    Constructed,
    DatatypeSort,
    Field,
    construct,
    field,
    test,
)
from mcsat.terms.functions import Application, Equal, EqualitySort, has_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import back_substitute, substitute, substitute_all, subterms


@final
class DatatypeProjector(Projector):
    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        if any(has_uninterpreted(literal) for literal in cube):
            self.aliases = {}
            return cube  # Datatypes and arrays may hold each other, so they go together.
        flat = Flattening(self.host.table, cube, model)
        flat.eliminate([v for v in flat.variables() if v not in kept], True)
        flat.name_kept_terms()
        self.aliases = flat.aliases
        return project_booleans(flat.literals, kept | set(flat.aliases))

    def through_fields(
        self, variables: list[Term], cube: list[Term], model: Model, solve: Solve
    ) -> dict[Term, Term]:
        table = self.host.table
        flat = Flattening(table, cube, model)
        flat.eliminate([each for each in flat.variables() if each in variables], False)
        flat.name_kept_terms()
        built = flat.solutions()
        rest = [each for each in variables if each not in built] + flat.fields
        solved = solve(table, rest, conjuncts(conjunction(table, flat.literals)), model)
        terms = {y: substitute(table, term, flat.aliases) for y, term in solved.items()}
        return {y: substitute(table, built.get(y, y), terms) for y in variables}


@final
class Flattening:
    """Rewrites a cube, following a model of it. The model is extended to each new variable."""

    def __init__(self, table: TermTable, cube: list[Term], model: Model) -> None:
        self.literals = cube
        self.aliases: dict[Term, Term] = {}  # These new variables stand for terms over kept ones.
        self.fields: list[Variable] = []  # These new variables are fields of eliminated ones.
        self._table = table
        self._model = model
        self._steps: dict[Term, Term] = {}  # A variable's term may have ones eliminated later.

    def variables(self) -> list[Term]:
        free = free_variables(self._table, self.literals)
        return [variable for variable in free if isinstance(variable.sort, DatatypeSort)]

    def eliminate(self, variables: list[Term], may_drop: bool) -> None:
        """Replace each variable by a term that it equals, or else by its constructor in the model
        over new variables. If `may_drop`, one that can always be chosen to differ needs no term."""
        pending = list(variables)
        while pending:
            variable = pending.pop()
            self._table.budget.spend(len(self.literals))
            involved = [e for e in self.literals if variable in free_variables(self._table, [e])]
            if may_drop and self._can_differ(variable, involved):
                self.literals = [each for each in self.literals if each not in involved]
                continue
            term = self._definition(variable, involved)
            enclosing = [each for each in involved if self._builds_on(atom_of(each), variable)]
            if term is None and enclosing:  # Taken apart, these may define the variable.
                self.cover([self._by_fields(e) if e in enclosing else e for e in self.literals])
                pending.append(variable)
                continue
            if term is None:
                term = self._constructed(variable)
                pending += [arg for arg in term.args if isinstance(arg.sort, DatatypeSort)]
            self._steps[variable] = term
            self.cover(substitute_all(self._table, self.literals, {variable: term}))
        while any(_has_fields_on_a_side(atom_of(each)) for each in self.literals):
            self.cover([self._by_fields(each) for each in self.literals])

    def solutions(self) -> dict[Term, Term]:
        """A term for each eliminated variable, which may have `fields` in it."""
        return back_substitute(self._table, list(self._steps), list(self._steps.values()))

    def name_kept_terms(self) -> None:
        """After `eliminate`, hide the datatypes and arrays behind variables of other sorts."""
        names: dict[Term, Term] = {
            term: self._alias(term)
            for term in subterms(self._table, self.literals)
            if isinstance(term, (Application, Equal)) and not isinstance(term.sort, EqualitySort)
        }
        self.literals = substitute_all(self._table, self.literals, names)

    def spell_out(self, kept: set[Term]) -> None:
        """Beside declared sorts, datatypes are left to `arranged`. That permutes values,
        so it must see no kept datatype, and no field that gives a default."""
        table, model = self._table, self._model
        conditions: list[Term] = []
        shapes: dict[Term, Term] = {}
        for term in subterms(table, self.literals):
            if isinstance(term, Field):
                is_own = test(table, term.selector.constructor, term.args[0])
                conditions.append(is_own if model.holds(is_own) else negate(is_own))
                if not model.holds(is_own):
                    shapes[term] = term.sort.constant(table, term.sort.default)
        literals, conditions = self.literals + conditions, []
        for variable in [each for each in self.variables() if each in kept]:
            parts = [variable]
            for part in parts:
                constructor = cast(Constructed, model.value(part)).constructor
                conditions.append(self._alias(test(table, constructor, part)))
                fields = [field(table, each, part) for each in constructor.selectors]
                parts += [each for each in fields if isinstance(each.sort, DatatypeSort)]
            built: dict[Term, Term] = {}
            for part in reversed(parts):
                constructor = cast(Constructed, model.value(part)).constructor
                fields = [field(table, each, part) for each in constructor.selectors]
                args = [built.get(each) or self._alias(each) for each in fields]
                built[part] = construct(table, constructor, args)
            shapes[variable] = built[variable]
        self.cover(substitute_all(table, literals, shapes) + conditions)

    def cover(self, formulas: list[Term]) -> None:
        self.literals = Implicant(self._table, self._model, None).cover(formulas)

    def _alias(self, term: Term) -> Term:
        name = self._table.variable("component", term.sort)
        self._model.revise({name: self._model.value(term)}, [])
        self.aliases[name] = term
        return name

    def _can_differ(self, variable: Term, involved: list[Term]) -> bool:
        """Whether the literals only set it apart from fewer terms than its sort has values."""
        others: list[Term] = []
        for literal in involved:
            atom = atom_of(literal)
            if atom is literal or not isinstance(atom, Equal) or variable not in atom.args:
                return False
            others += [side for side in atom.args if side is not variable]
        is_enough = not 0 < variable.sort.size({}) <= len(others)
        return is_enough and variable not in free_variables(self._table, others)

    def _builds_on(self, atom: Term, variable: Term) -> bool:
        """Whether it is an equation with the variable under a constructor."""
        sides = atom.args if isinstance(atom, Equal) else []
        built: list[Term] = [side for side in sides if isinstance(side, Construct)]
        return variable in free_variables(self._table, built)

    def _definition(self, variable: Term, involved: list[Term]) -> Term | None:
        for literal in involved:
            if isinstance(literal, Equal) and variable in literal.args:
                other = literal.args[int(literal.args[0] is variable)]
                if variable not in free_variables(self._table, [other]):
                    return other
        return None

    def _constructed(self, variable: Term) -> Term:
        value = cast(Constructed, self._model.value(variable))
        new = [self._table.variable(each.name, each.sort) for each in value.constructor.selectors]
        args: list[Term] = list(new)
        self._model.revise(dict(zip(args, value.args, strict=True)), [])
        self.fields += [each for each in new if not isinstance(each.sort, DatatypeSort)]
        return construct(self._table, value.constructor, args)

    def _by_fields(self, literal: Term) -> Term:
        """C(a1, ..., an) = t says that t is a C, and that its fields are a1, ..., an."""
        table, atom = self._table, atom_of(literal)
        if not _has_fields_on_a_side(atom):
            return literal
        built, other = atom.args if isinstance(atom.args[0], Construct) else atom.args[::-1]
        constructor = cast(Construct, built).constructor
        parts = [test(table, constructor, other)]
        for each in constructor.selectors if self._model.holds(parts[0]) else []:
            parts.append(each.sort.equal(table, built.args[each.index], field(table, each, other)))
        formula = conjunction(table, parts)
        return negate(formula) if isinstance(literal, Not) else formula


def _has_fields_on_a_side(atom: Term) -> bool:
    return isinstance(atom, Equal) and any(isinstance(s, Construct) and s.args for s in atom.args)
