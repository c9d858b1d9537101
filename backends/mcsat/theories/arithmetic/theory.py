"""The coordinator, which picks the method for each connected group of numeric variables.

| The group has        | Method                                                                |
|----------------------|-----------------------------------------------------------------------|
| Linear reals         | `LinearReals`                                                         |
| Linear integers      | `LinearReals`, refined by `Integers`                                  |
| A product            | `Nlsat`; or else both of those, refined by `Linearisation`: `methods` |
| An irrational number | `Nlsat`                                                               |
"""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.hints import final
from mcsat.terms.boolean import BOOL, Ite
from mcsat.terms.linear import INT, REAL
from mcsat.terms.nonlinear import Product, is_nonlinear
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, Value
from mcsat.theories.arithmetic.groups import INTEGERS, IRRATIONALS, PRODUCTS, Groups
from mcsat.theories.arithmetic.linear.theory import LinearReals
from mcsat.theories.arithmetic.methods import CYLINDRICAL, SMALL_FACTORS, shares, takes_cells


@final
class Coordinator(Theory):
    """Hands each new term to a method. Groups are only computed once a nonlinear term occurs."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._groups: Groups | None = None
        self._ungrouped: dict[Term, None] = {}  # These formulas are yet to be grouped.
        self._numbers: dict[Term, bool] = {}  # It says of each number whether NLSAT took it.
        self._linear: Theory | None = None
        self._has_integers = False
        self._shared_traits = 0  # Every group without an integer is taken to have these.

    def preview(self, formulas: list[Term], assignment: dict[Term, Value]) -> bool:
        for formula in formulas:
            self._ungrouped[formula] = None
        irrationals = [v for v, value in assignment.items() if isinstance(value, Irrational)]
        if self._groups is None and not irrationals and not any(is_nonlinear(f) for f in formulas):
            return True
        has_history = self._groups is not None
        groups = self._groups = self._groups or Groups(self.host.table)
        groups.add(list(self._ungrouped))
        self._ungrouped = {}
        # Any other assigned real may be irrational next time. Counting it as a product gives it to
        # NLSAT now, which saves a rebuild for each.
        for variable in assignment if irrationals else {}:
            if variable.sort is REAL:
                groups.mark(variable, IRRATIONALS if variable in irrationals else PRODUCTS)
        # Groups that have merged once tend to merge again, and each rebuild loses what was learnt.
        # So after one, NLSAT takes every group that it can if it has any.
        traits = groups.nonlinear_traits()
        if self.host.is_replacement and not has_history and any(not t & INTEGERS for t in traits):
            self._shared_traits = PRODUCTS
        self.host.shares = shares(
            traits, groups.variable_count, bool(assignment), self.host.options
        )
        if has_history and groups.has_irrational_integers():
            return False  # The mix may stem from an earlier call's values or assumptions.
        return all(self._is_algebraic(term) == has for term, has in self._numbers.items())

    def method_for(self, term: Term) -> Theory:
        host = self.host
        is_algebraic = self._is_algebraic(term)
        if term.sort is not BOOL:
            self._numbers[term] = is_algebraic
        if host.method in (SMALL_FACTORS, CYLINDRICAL):
            from mcsat.theories.arithmetic.nonlinear import small_values  # for a quick start

            host.partner(small_values.SmallValues)
        if is_algebraic:
            host.table.budget.limits.expect_native_calls()
            from mcsat.theories.arithmetic.nonlinear import theory  # for a quick start

            return host.partner(theory.Nlsat)
        linear = self._linear = self._linear or host.partner(LinearReals)
        if term.sort is INT and not self._has_integers:
            from mcsat.theories.arithmetic.integer.theory import Integers  # for a quick start

            host.partner(Integers)
            self._has_integers = True
        if isinstance(term, Product):
            from mcsat.theories.arithmetic.nonlinear.linearisation import (  # for a quick start
                theory as linearisation,
            )

            host.partner(linearisation.Linearisation)
        # Certificates have no rule for what `Choices` adds.
        if isinstance(term, Ite) and not host.options.journal and host.options.uses("choices"):
            from mcsat.theories.arithmetic.choices import Choices  # for a quick start

            host.partner(Choices)
        return linear

    def _is_algebraic(self, term: Term) -> bool:
        if self._groups is None:
            return False
        traits = self._groups.traits(term)
        shared = 0 if traits & INTEGERS else self._shared_traits
        return takes_cells(self.host.method, traits | shared)
