"""The stand-in for `z3.Fixedpoint`."""

from __future__ import annotations

from os import PathLike, fspath
from time import monotonic
from typing import Any, cast

import z3

from mcsat.terms.definitions import DefinedFunction
from mcsat.terms.functions import FunctionSort, apply
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import value_term
from mcsat.terms.quantifier import forall
from mcsat.terms.term import Term, Variable
from mcsat.work.limits import GaveUp
from qsma.api.workspace import Workspace
from qsma.methods.horn.derivation import Fact, in_order
from qsma.queries.reachability import (
    NOT_A_GOAL,
    NOT_A_RULE,
    STRAY,
    is_denial,
    is_rule,
    stray_constants,
)
from qsma.z3py.assertions import read
from qsma.z3py.errors import Z3InputError, Z3UnsupportedError, as_z3_errors, not_offered
from qsma.z3py.model import vector
from qsma.z3py.settings import Settings
from qsma.z3py.statistics import Statistics


class Fixedpoint(z3.z3.Fixedpoint):
    """A `z3.Fixedpoint` whose queries qsma decides. z3 keeps a copy of the rules, to print it."""

    def __init__(self, fixedpoint: Any = None, ctx: Any = None) -> None:
        super().__init__(None, ctx)
        if fixedpoint is not None:
            raise Z3UnsupportedError("qsma.z3py.Fixedpoint cannot wrap a fixedpoint of z3")
        self._settings = Settings("fp")
        self._rules: list[tuple[Any, str]] = []  # Each has its name.
        self._relations: list[Any] = []  # These have been registered.
        self._space = Workspace()  # Each query has a new one.
        self._terms: list[Term] = []  # These are the rules, as the last query read them.
        self._answer: Model | Fact | None = None
        self._reason = "ok"
        self._seconds = 0.0

    def set(self, *args: Any, **keys: Any) -> None:
        super().set(*args, **keys)
        self._settings.update(args, keys)

    def register_relation(self, *relations: Any) -> None:
        super().register_relation(*relations)
        self._relations += [each for part in relations for each in _listed(part)]

    def add_rule(self, head: Any, body: Any = None, name: str | None = None) -> None:
        super().add_rule(head, body, name)
        rule = head if body is None else z3.Implies(z3.And(*_listed(body), self.ctx), head)
        self._rules.append((self.abstract(rule), name or "<null>"))

    def parse_string(self, s: str) -> Any:
        return self._take(lambda holder: holder.parse_string(s))

    def parse_file(self, f: str | PathLike[str]) -> Any:
        return self._take(lambda holder: holder.parse_file(fspath(f)))

    def get_rules(self) -> Any:
        return vector([rule for rule, _ in self._rules], self.ctx)

    def query(self, *query: Any) -> Any:
        """`sat` if the rules derive the goal: any of some relations, or all of some formulas."""
        goals = [each for part in query for each in _listed(part)]
        if goals and z3.is_func_decl(goals[0]):
            denials = [_denial(each) for each in goals]
        else:
            denials = [self.abstract(_closed(z3.Not(z3.And(*goals, self.ctx))))]
        space, start = Workspace(), monotonic()
        self._space, self._answer, self._reason = space, None, "ok"
        self._settings.refuse_global_limit()
        space.start(self._settings.timeout())
        try:
            with as_z3_errors():
                return self._decide(space, denials)
        except GaveUp as stop:
            self._reason = stop.reason
            return z3.unknown
        finally:
            self._seconds = monotonic() - start
            space.start(None)

    def get_answer(self) -> Any:
        """After `unsat`, an equation for each relation. After `sat`, the derived facts."""
        if not isinstance(self._answer, Model):
            return self.get_ground_sat_answer()
        equations: list[Any] = []
        for symbol in self._space.language.variables():
            key = self._space.language.key(symbol)
            relation = key if z3.is_func_decl(key) else key.decl()
            arguments = _arguments(relation)
            body = z3.substitute_vars(self._written(symbol), *arguments)
            equations.append(_for_all(arguments, relation(*arguments) == body))
        return z3.And(*equations, self.ctx) if len(equations) != 1 else equations[0]

    def get_ground_sat_answer(self) -> Any:
        """The facts of the derivation, from the goal backwards, as in z3."""
        table, atoms = self._space.table, list[Any]()
        for fact in self._facts():
            symbol = fact.symbol
            if symbol is not None and isinstance(symbol.sort, FunctionSort):
                for values in fact.run():
                    args = [
                        value_term(table, *each)
                        for each in zip(values, symbol.sort.domain, strict=True)
                    ]
                    atoms.append(self._space.write(apply(table, symbol, args)))
            elif symbol is not None:
                atoms.append(self._space.write(symbol))
        return z3.And(*atoms[::-1], self.ctx)

    def get_rules_along_trace(self) -> Any:
        return vector([rule for rule, _ in self._used_rules()], self.ctx)

    def get_rule_names_along_trace(self) -> list[str]:
        return [name for _, name in self._used_rules()]

    def get_cover_delta(self, level: int, predicate: Any) -> Any:
        """The relation's definition, in which `Var(i)` is its argument at place i."""
        if level != -1 or not isinstance(self._answer, Model):
            raise Z3UnsupportedError("qsma.z3py has a cover only at level -1, and after unsat")
        with as_z3_errors():
            [symbol] = self._space.variables([predicate])
        return self._written(symbol)

    def reason_unknown(self) -> str:
        return self._reason

    def statistics(self) -> Statistics:
        counts = dict[str, float](self._space.solver.options.statistics.as_dict())
        return Statistics(counts | {"time": round(self._seconds, 3)})

    query_from_lvl = not_offered("Fixedpoint.query_from_lvl")
    update_rule = not_offered("Fixedpoint.update_rule")
    get_num_levels = not_offered("Fixedpoint.get_num_levels")
    add_cover = not_offered("Fixedpoint.add_cover")

    def _decide(self, space: Workspace, denials: list[Any]) -> Any:
        table = space.table
        space.adopt(z3.BoolVal(True, self.ctx))
        self._terms = read(space, [rule for rule, _ in self._rules])
        for term, (rule, _) in zip(self._terms, self._rules, strict=True):
            if not _has_relation_as_head(rule) or not is_rule(table, term):
                raise Z3InputError(f"{NOT_A_RULE}: {rule}")
        assertions, goals = read(space, list(self.get_assertions())), read(space, denials)
        if not all(is_rule(table, each) for each in assertions + space.language.definitions()):
            raise Z3InputError(f"a query takes the assertions as rules, and {NOT_A_RULE}")
        if not all(is_denial(table, each) for each in goals):
            raise Z3InputError(NOT_A_GOAL)
        others = assertions + goals + space.language.definitions()
        relations = set[Term](space.variables(self._relations))
        for each in stray_constants(table, self._terms + others, relations):
            raise Z3InputError(STRAY.format(each.name))
        model = space.solver.check(assumptions=self._terms + others, wants_proof=True).model
        self._answer = model or cast(Fact, space.solver.proof)
        return z3.sat if model is None else z3.unsat

    def _take(self, parse: Any) -> Any:
        """z3 reads the script twice: once into the copy, and once alone, to show what is new."""
        holder = z3.z3.Fixedpoint(ctx=self.ctx)
        parse(holder)
        self._rules += [(each, "<null>") for each in holder.get_rules()]
        queries = parse(super())
        parsed = [term for each in [*holder.get_rules(), *queries] for term in _subterms(each)]
        self._relations += [each.decl() for each in parsed if _is_relation(each)]
        return queries

    def _facts(self) -> list[Fact]:
        if not isinstance(self._answer, Fact):
            raise z3.Z3Exception(
                "there is no answer of this kind: see the result of the last query"
            )
        return in_order(self._answer)

    def _used_rules(self) -> list[tuple[Any, str]]:
        rules = dict(zip(self._terms, self._rules, strict=True))
        sources = [each for fact in self._facts() for each in fact.sources * fact.repeats]
        return [rules[each] for each in sources[::-1] if each in rules]

    def _written(self, symbol: Variable) -> Any:
        """The definition of a relation, over de Bruijn's variables."""
        table, value = self._space.table, cast(Model, self._answer).value(symbol)
        if not isinstance(value, DefinedFunction):
            return z3.BoolVal(value is True, self.ctx)
        parameters = cast("list[Variable]", value.definition.parameters)
        # The last variable that a quantifier binds has index 0.
        closed = self._space.write(forall(table, parameters[::-1], value.definition.body))
        return closed.body() if z3.is_quantifier(closed) else z3.Not(closed.arg(0).body())


def _listed(formulas: Any) -> list[Any]:
    return list(formulas) if isinstance(formulas, list | tuple | z3.AstVector) else [formulas]


def _arguments(relation: Any) -> list[Any]:
    return [z3.FreshConst(relation.domain(place), "x") for place in range(relation.arity())]


def _for_all(variables: list[Any], formula: Any) -> Any:
    return z3.ForAll(variables, formula) if variables else formula


def _denial(relation: Any) -> Any:
    arguments = _arguments(relation)
    return _for_all(arguments, z3.Not(relation(*arguments)))


def _subterms(root: Any) -> list[Any]:
    terms, seen = [root], {root.get_id()}
    for term in terms:
        new = [each for each in term.children() if each.get_id() not in seen]
        seen.update(each.get_id() for each in new)
        terms += new
    return terms


def _is_relation(term: Any) -> bool:
    return bool(z3.is_app_of(term, z3.Z3_OP_UNINTERPRETED) and z3.is_bool(term))


def _has_relation_as_head(rule: Any) -> bool:
    """Once it is read, `Implies(Not(p), False)` cannot be told from `p`."""
    while z3.is_implies(rule) or (z3.is_quantifier(rule) and rule.is_forall()):
        rule = rule.children()[-1]
    return _is_relation(rule)


def _closed(denial: Any) -> Any:
    """A query that z3 has parsed may have de Bruijn's variables outside any quantifier."""
    terms = _subterms(denial)
    sorts = {z3.get_var_index(each): each.sort() for each in terms if z3.is_var(each)}
    if not sorts or any(map(z3.is_quantifier, terms)):
        return denial
    names = [z3.FreshConst(sorts.get(i, denial.sort())) for i in range(max(sorts) + 1)]
    return z3.ForAll(names, z3.substitute_vars(denial, *names))
