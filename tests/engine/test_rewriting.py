"""The rewriter of polynomials, against evaluation at points that satisfy its rules."""

from fractions import Fraction
from math import prod
from random import Random

import pytest

from mcsat.terms.linear import INT
from mcsat.terms.term import TermTable, term_id
from mcsat.theories.rewriting import Form, Rules, divides, graded


@pytest.mark.parametrize("width", [0, 4])
@pytest.mark.parametrize("seed", range(40))
def test_a_normal_form_has_the_same_value_and_no_redex(seed, width):
    table, random = TermTable(), Random(seed)
    point = {table.variable(name, INT): random.randint(-4, 4) for name in "wxyz"}

    def polynomial(degree):
        monomials = [random.choices(list(point), k=random.randint(1, degree)) for _ in range(3)]
        return {tuple(sorted(each, key=term_id)): random.choice([1, 2, 3, 5]) for each in monomials}

    def value(form):
        total = sum(c * prod(point[factor] for factor in m) for m, c in form.summands.items())
        return total % (1 << width) if width else Fraction(total, form.scale)

    rules, leads = Rules(table.budget), []
    for place in range(2):
        rule = Form(polynomial(2), width, 1 << place)
        leads.append(max(rule.summands, key=graded))
        rule.summands |= {leads[-1]: 1} if width else {}
        rule.summands |= {(): -int(value(rule))} if value(rule) else {}
        rules.add(leads[-1], rule)
    multiple = tuple(sorted((*leads[0], *leads[1]), key=term_id))
    form = Form(polynomial(3) | {multiple: 3}, width, 0)
    before = value(form)
    assert value(rules.reduced(form)) == before
    assert form.premises != 0
    assert not any(divides(lead, monomial) for lead in leads for monomial in form.summands)
