"""Puzzles over small integers: a Boolean variable for each value, so that `distinct` is clauses."""

from __future__ import annotations

from mcsat.terms.boolean import (
    BOOL,
    FALSE,
    conjunction,
    conjuncts,
    disjunction,
    iff,
    negate,
    negate_all,
)
from mcsat.terms.linear import EQ, INT, Constraint, compare, holds, number
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import substitute_all, subterms
from mcsat.work.caps import MOST_PARTS
from qsma.passes.base import Pass
from qsma.passes.ranges import Ranges, bounds_of


class OneHot(Pass):
    """It takes the integers that are asserted to be distinct. `ranges` must hold in every model."""

    def __init__(self, table: TermTable, ranges: Ranges) -> None:
        super().__init__(table, "one-hot")
        self._ranges = {
            v: ends for v, ends in ranges.items() if 0 <= ends[1] - ends[0] < MOST_PARTS
        }
        self._flags: dict[Term, dict[int, Term]] = {}

    def apply(self, formulas: list[Term]) -> list[Term] | None:
        table = self.table
        unequal = [negate(each) for formula in formulas for each in conjuncts(formula)]
        pairs = [
            a
            for a in unequal
            if isinstance(a, Constraint) and a.relation == EQ and len(a.args) == 2
        ]
        for variable in [v for a in pairs if self._ranges.keys() >= set(a.args) for v in a.args]:
            if variable not in self._flags:
                low, high = self._ranges[variable]
                self._flags[variable] = {
                    n: table.variable("is", BOOL) for n in range(low, high + 1)
                }
        if not self._flags:
            return None
        atoms = [each for each in subterms(table, formulas) if isinstance(each, Constraint)]
        own = [a for a in atoms if len(a.args) <= 2 and all(v in self._flags for v in a.args)]
        results = substitute_all(table, formulas, {each: self._by_flags(each) for each in own})
        results = [
            conjunction(table, [result, *self._permutation(formula)])
            for formula, result in zip(formulas, results, strict=True)
        ]
        numeric = set(free_variables(table, results))  # These still occur in other atoms.
        for variable, flags in self._flags.items():
            results += _exactly_one(table, list(flags.values()))
            for value, flag in flags.items() if variable in numeric else ():
                results.append(
                    iff(table, flag, compare(table, variable, EQ, _integer(table, value)))
                )
        results += bounds_of(table, {v: self._ranges[v] for v in self._flags if v in numeric})
        return results

    def restore(self, model: Model) -> Model:
        values: dict[Term, Value] = {each: model.value(each) for each in model.variables()}
        for variable, flags in self._flags.items():
            values[variable] = next(Rational(n) for n, flag in flags.items() if model.holds(flag))
        return Model(self.table, values)

    def _by_flags(self, atom: Constraint) -> Term:
        table, row, cases = self.table, atom.row, list[Term]()
        for value, flag in self._flags[atom.args[0]].items():
            rest = row.constant + row.coefficients[0] * value
            if len(atom.args) == 1:
                cases += [flag] if holds(atom.relation, rest) else []
                continue
            others, weight = self._flags[atom.args[1]], row.coefficients[1]
            if atom.relation == EQ:
                fitting = [others.get(-rest // weight, FALSE)] if rest % weight == 0 else []
            else:
                fitting = [f for n, f in others.items() if holds(atom.relation, rest + weight * n)]
            cases.append(conjunction(table, [flag, disjunction(table, fitting)]))
        return disjunction(table, cases)

    def _permutation(self, formula: Term) -> list[Term]:
        """If it says that n integers with n values are distinct, then each value is taken."""
        atoms = negate_all(conjuncts(formula))
        is_distinct = all(
            isinstance(a, Constraint)
            and a.relation == EQ
            and (a.row.constant, *a.row.coefficients) == (0, 1, -1)
            for a in atoms
        )
        group = list({v: None for a in atoms for v in a.args}) if is_distinct else []
        if len(atoms) != len(group) * (len(group) - 1) // 2 or not self._flags.keys() >= set(group):
            return []
        values = {n: None for variable in group for n in self._flags[variable]}
        if len(values) != len(group):
            return [FALSE] if len(values) < len(group) else []
        return [
            disjunction(self.table, [self._flags[v].get(n, FALSE) for v in group]) for n in values
        ]


def _exactly_one(table: TermTable, flags: list[Term]) -> list[Term]:
    """No flag holds beside an earlier one, and some flag holds."""
    clauses, earlier = list[Term](), FALSE
    for flag in flags:
        clauses.append(negate(conjunction(table, [earlier, flag])))
        earlier = disjunction(table, [earlier, flag])
    return [*clauses, earlier]


def _integer(table: TermTable, value: int) -> Term:
    return number(table, Rational(value), INT)
