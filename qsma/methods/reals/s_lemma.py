"""The S-lemma (Yakubovich, 1971; with an equation, Xia, Wang and Sheu, 2016).

Let p and q be quadratic in x, with p(x) < 0 somewhere. Then p(x) <= 0 implies q(x) <= 0 just if
some multiplier m >= 0 has q(x) <= m p(x) for all x. For p(x) = 0, the multiplier may have either
sign, and p must take both signs and not be linear. So one variable stands for all of x.
"""

from __future__ import annotations

from collections.abc import Callable

from qsma.methods.reals.context import Facts
from qsma.methods.reals.formulas import (
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Formula,
    Formulas,
    parts_of,
)
from qsma.methods.reals.polynomials import members

Reduce = Callable[[Formula, Facts], Formula]


def by_s_lemma(
    f: Formulas, variables: int, body: Formula, facts: Facts, reduce: Reduce
) -> Formula | None:
    """An equivalent of `exists variables. body`, if the facts show that the lemma applies."""
    atoms = [each for each in parts_of(body, True) if isinstance(each, Atom)]
    own, multiplier = members(variables & body.free), f.count - 1
    if len(atoms) != 2 or len(parts_of(body, True)) != 2 or len(own) < 2:
        return None
    premise, failure = sorted(atoms, key=lambda each: each.signs & ZERO == 0)
    if not premise.signs & ZERO or failure.signs not in (POSITIVE, NEGATIVE):
        return None
    p, q = (f.times(*[factor.value for factor in each.factors]) for each in (premise, failure))
    p, q = -p if premise.signs & POSITIVE else p, q if failure.signs == POSITIVE else -q
    degrees = [sum(powers[x] for x in own) for each in (p, q) for powers in each.monoms()]
    if max(degrees) > 2 or (body.free | facts.about(-1).free) >> multiplier:
        return None
    conditions = [f.block(True, variables, f.sign(NEGATIVE, p))]
    if premise.signs == ZERO:
        bends = [f.sign(NONZERO, p.derivative(x).derivative(y)) for x in own for y in own]
        conditions += [f.block(True, variables, f.sign(POSITIVE, p)), f.either(*bends)]
    if any(reduce(each, facts) is not TRUE for each in conditions):
        return None
    m = f.variable(multiplier)
    bounded = f.block(False, variables, f.sign(ZERO | POSITIVE, f.times(m, p) - q))
    allowed = TRUE if premise.signs == ZERO else f.sign(ZERO | POSITIVE, m)
    return f.negate(f.block(True, 1 << multiplier, f.both(allowed, bounded)))
