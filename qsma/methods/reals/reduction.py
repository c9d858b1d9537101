"""Taking bound variables out one at a time, the cheapest first, for as long as degrees allow."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import gcd

from qsma.methods.reals.context import Facts
from qsma.methods.reals.formulas import (
    FALSE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Block,
    Formula,
    Formulas,
    Junction,
    equation_in,
    mirrored,
    parts_of,
)
from qsma.methods.reals.polynomials import Expanded, Factor, members
from qsma.methods.reals.s_lemma import by_s_lemma
from qsma.methods.reals.symmetries import without_symmetry
from qsma.methods.reals.virtual_terms import Point, elimination_set, roots, substituted

# A step has a kind, an estimate of its result's size, and a function that gives the new body.
_Step = tuple[int, float, Callable[[], Formula]]
# These are the kinds of step, the best first.
_SOLVE, _FACTOR, _DIVIDE, _LINEAR, _CASES, _SQUARE_ROOT, _QUADRATIC, _EUCLID = range(8)


class Reduction:
    """If it is `gentle`, it takes only steps that leave the formula about as small as it was."""

    def __init__(self, formulas: Formulas, is_gentle: bool) -> None:
        self._f = formulas
        self._last_kind = _FACTOR if is_gentle else _EUCLID
        self._stuck: set[Formula] = set()  # No step applies to these blocks.
        self._results: dict[object, Formula] = {}

    def reduced(self, formula: Formula, facts: Facts) -> Formula:
        """An equivalent formula wherever the facts hold. Its blocks are those that are stuck."""
        return facts.simplified(facts.simplified(formula, self._block))

    def _block(self, block: Block, facts: Facts) -> Formula:
        f = self._f
        if block in self._stuck:
            return block
        if block.is_exists:
            return self._exists(block.variables, block.body, facts, True)
        return f.negate(self._exists(block.variables, f.negate(block.body), facts, True))

    def _exists(self, variables: int, body: Formula, facts: Facts, is_whole: bool) -> Formula:
        """Cases often recur, and a call that was cut short is made again."""
        key = (variables, body, facts.about(body.free))
        if key not in self._results:
            own = Facts(self._f).with_atoms_of(key[2])
            self._results[key] = self._eliminated(variables, body, own, is_whole)
        return self._results[key]

    def _eliminated(self, variables: int, body: Formula, facts: Facts, is_whole: bool) -> Formula:
        """Symmetries are sought only while the body `is_whole`, as cases seldom have new ones."""
        f = self._f
        variables, body = self._merged(variables, facts.simplified(body))
        if not variables & body.free:
            return self.reduced(body, facts) if body.bound else body
        if isinstance(body, Junction) and not body.is_and:
            outer = f.either(*[each for each in body.parts if not each.free & variables])
            given = facts.with_atoms_of(f.negate(outer))
            return f.junction(False, self._each(variables, body.parts, facts, given, is_whole))
        groups = _independent(variables, parts_of(body, True))
        if len(groups) > 1:
            inner = [f.both(*each) for each in groups]
            given = facts if inner[0].free & variables else facts.with_atoms_of(inner[0])
            return f.junction(True, self._each(variables, inner, facts, given, is_whole))
        result = without_symmetry(f, variables, body) if is_whole else body
        if result is body:
            result = self._shifted(variables, body)
        if result is not body:
            return self._exists(variables, result, facts, is_whole)
        step = min(self._steps(variables, body, facts), key=lambda s: s[:2], default=None)
        if body.bound and (step is None or step[0] > _DIVIDE):
            result = self.reduced(body, facts)
        if result is body and step is not None and _SQUARE_ROOT <= step[0] <= self._last_kind:
            multiplied = by_s_lemma(f, variables, body, facts, self.reduced)
            if multiplied is not None:
                return self.reduced(multiplied, facts)
        if result is body and step is not None and step[0] <= self._last_kind:
            result, is_whole = step[2](), is_whole and step[0] <= _FACTOR
        if result is not body:
            return self._exists(variables, result, facts, is_whole)
        result = f.block(True, variables, body)
        self._stuck.update((result, f.negate(result)))
        return result

    def _each(
        self, variables: int, parts: Iterable[Formula], facts: Facts, given: Facts, is_whole: bool
    ) -> Iterator[Formula]:
        """The results for `parts`. Those that have any of `variables` may rely on `given`."""
        for part in parts:
            yield self._exists(variables, part, given if part.free & variables else facts, is_whole)

    def _merged(self, variables: int, body: Formula) -> tuple[int, Formula]:
        """Move the existential quantifiers of the conjuncts to the front."""
        parts = parts_of(body, True)
        for part in parts:
            if isinstance(part, Block) and part.is_exists:
                others = [each for each in parts if each is not part]
                if not any(each.bound & part.variables for each in others):
                    return self._merged(
                        variables | part.variables, self._f.both(part.body, *others)
                    )
        return variables, body

    def _shifted(self, variables: int, body: Formula) -> Formula:
        """Put u for x^n, if only such powers of x and its sign matter."""
        f, factors = self._f, self._f.factors_in(body)
        for x in members(variables & body.free):
            [plain] = f.factors(f.variable(x))
            n = gcd(
                *[
                    p[x]
                    for each in factors
                    if each.degrees[x] and each is not plain
                    for p in each.terms
                ]
            )
            if n > 1:
                sides = (True,) if n % 2 or plain not in factors else (True, False)
                cases = [f.mapped(body, x, partial(self._deflated, x, n, up)) for up in sides]
                guard = [] if n % 2 else [f.atom(ZERO | POSITIVE, [plain])]
                return f.both(f.either(*cases), *guard)
        return body

    def _deflated(self, x: int, n: int, is_positive: bool, atom: Atom) -> Formula:
        f, signs, values = self._f, atom.signs, []
        for factor in atom.factors:
            if factor.value == f.variable(x):
                signs = signs if is_positive else mirrored(signs)
                values.append(factor.value)
            else:
                terms = factor.terms.items()
                values.append(f.of({(*p[:x], p[x] // n, *p[x + 1 :]): c for p, c in terms}))
        return f.sign(signs, *values)

    def _steps(self, variables: int, body: Formula, facts: Facts) -> Iterator[_Step]:
        f, parts = self._f, parts_of(body, True)
        atoms, inner = f.atoms(body), facts.with_atoms_of(body)
        factors = list(dict.fromkeys(p for atom in atoms for p in atom.factors))
        best = _QUADRATIC
        for part in parts:
            equation = equation_in(part)
            for x in members(part.free & variables) if equation else []:
                if equation is not None and equation.degrees[x] <= 2:
                    step = self._solving(body, factors, equation, x, inner)
                    best = min(best, step[0])
                    yield step
            if isinstance(part, Junction):
                has_equation = [
                    any(equation_in(a) and a.free & variables for a in parts_of(case, True))
                    for case in part.parts
                ]
                if any(has_equation) or part.bound:
                    kind = _FACTOR if all(map(equation_in, part.parts)) else _CASES
                    if kind == _CASES and all(has_equation):
                        kind = _DIVIDE
                    yield kind, 1e9 * len(part.parts), partial(self._cases, parts, part)
        for atom in atoms:
            is_linear = any(atom.factors[0].degrees[x] == 1 for x in members(atom.free & variables))
            if (
                atom.signs == NONZERO
                and is_linear
                and atom not in parts
                and not atom.free & body.bound
            ):
                # The atoms of high degree may matter only where this one is false.
                cases = [f.both(each, body) for each in (atom, f.negate(atom))]
                yield _EUCLID, atom.factors[0].size, partial(f.either, *cases)
        equations = [each for each in map(equation_in, parts) if each is not None]
        for x in members(variables & body.free) if best > _DIVIDE else []:
            having = sorted([p for p in equations if p.degrees[x]], key=lambda p: p.degrees[x])
            if len(having) > 1:
                size = having[0].degrees[x] * having[0].size * having[1].size
                yield _EUCLID, size, partial(self._divided, parts, having[1], having[0], x)
        quantified = [each.free for each in f.subformulas(body) if isinstance(each, Block)]
        for x in members(variables & body.free) if best > _SOLVE else []:
            own = [each for each in atoms if each.free >> x & 1]
            points = None if any(v >> x & 1 for v in quantified) else elimination_set(f, own, x)
            if points is not None:
                sizes = [_growth(factors, x, p.root.top, p.root.bottom) for p in points if p.root]
                is_rational = not any(p.root and p.root.side for p in points)
                kind = _QUADRATIC if not is_rational else _LINEAR if len(sizes) > 1 else _SOLVE
                yield kind, sum(sizes), partial(self._at_points, body, x, points, inner)

    def _solving(
        self, body: Formula, factors: list[Factor], equation: Factor, x: int, facts: Facts
    ) -> _Step:
        """The step that puts the roots of an equation for `x`."""
        f = self._f
        coefficients = f.coefficients(equation.value, x)
        size = _growth(factors, x, *coefficients)
        is_regular = facts.simplified(f.sign(NONZERO, coefficients[-1])) is TRUE
        kind = _SQUARE_ROOT if len(coefficients) > 2 else _SOLVE if is_regular else _DIVIDE
        if kind == _SQUARE_ROOT and equation.variables == 1 << x:
            kind, size = _QUADRATIC, 1e18

        def take() -> Formula:
            points = [Point(root, 0) for root in roots(f, equation.value, x)]
            rest = f.both(*[p for p in parts_of(body, True) if equation_in(p) is not equation])
            degenerate = f.both(*[f.sign(ZERO, each) for each in coefficients], rest)
            return f.either(self._at_points(rest, x, points, facts), degenerate)

        return kind, size, take

    def _at_points(self, body: Formula, x: int, points: list[Point], facts: Facts) -> Formula:
        f, cases = self._f, []
        others = Facts(f).with_atoms_of(facts.about(~(1 << x)))
        for point in points:
            guard = point.root.guard if point.root else TRUE
            if others.simplified(guard) is not FALSE:
                cases.append(f.both(guard, substituted(f, body, x, point)))
        return f.junction(False, cases)

    def _divided(
        self, parts: tuple[Formula, ...], value: Factor, divisor: Factor, x: int
    ) -> Formula:
        """Euclid's algorithm on two equations lowers a degree, whatever the degrees are."""
        f = self._f
        rest = [each for each in parts if equation_in(each) not in (value, divisor)]
        leading = f.coefficients(divisor.value, x)[-1]
        reductum = divisor.value - leading * f.variable(x) ** divisor.degrees[x]
        regular = [divisor.value, f.remainder(value.value, divisor, x)]
        return f.either(
            f.both(f.sign(NONZERO, leading), *[f.sign(ZERO, each) for each in regular], *rest),
            f.both(*[f.sign(ZERO, each) for each in (leading, reductum, value.value)], *rest),
        )

    def _cases(self, parts: tuple[Formula, ...], split: Junction) -> Formula:
        rest = [each for each in parts if each is not split]
        return self._f.either(*[self._f.both(case, *rest) for case in split.parts])


def _growth(factors: list[Factor], x: int, *coefficients: Expanded) -> float:
    """Roughly how large the factors become if a term with these coefficients is put for `x`."""
    size = sum(len(each) + max(each.total_degree(), 0) for each in coefficients)
    return sum(
        len(p.terms) * float(int(size)) ** min(p.degrees[x], 8) for p in factors if p.degrees[x]
    )


def _independent(variables: int, parts: tuple[Formula, ...]) -> list[list[Formula]]:
    """The finest groups of `parts` that share none of `variables`, those without any first."""
    groups: dict[int, list[Formula]] = {}
    for part in parts:
        own, joined = part.free & variables, [part]
        for key in [each for each in groups if each & own or each == own]:
            own, joined = own | key, groups.pop(key) + joined
        groups[own] = joined
    return [groups[key] for key in sorted(groups, key=int.bit_count)]
