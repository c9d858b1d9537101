"""Makes a lemma of a cube that no derivation of some height reaches."""

from __future__ import annotations

from itertools import combinations

from mcsat.terms.boolean import conjunction, negate
from mcsat.terms.linear import GE, GT, constraint
from mcsat.terms.model import Model
from mcsat.terms.rational import ZERO, Rational, ratio, simplest_between
from mcsat.terms.row import Row, combine
from mcsat.terms.term import Term, TermTable
from qsma.methods.horn.cubes import inequality
from qsma.methods.horn.families import Families
from qsma.methods.horn.frames import FOREVER, Rule, Summary
from qsma.methods.horn.shapes import fraction

_MOST_FAILURES = 8  # After so many literals in a row have proved needed, the rest are kept too.
_MOST_RATIOS = 3  # So many sums of one pair of inequalities are tried.
_LONGEST_WEIGHT = 5  # A weight that cancels nothing may have so many bits.
_MOST_SUMMED = 6  # No sums are tried in a cube with more inequalities.


class Blocking:
    """Questions on which cubes of one predicate are out of reach at one level."""

    def __init__(self, table: TermTable, summary: Summary, level: int) -> None:
        self.rule: Rule | None = None  # This one has reached the last cube that was not blocked.
        self.model: Model | None = None  # It did so with these values.
        self.is_forever = False  # The last cube that was blocked is so at every level.
        self._table = table
        self._summary = summary
        self._level = level
        self._points: list[Model] = []  # These values of the parameters were within reach.

    def core(self, cube: list[Term], is_inductive: bool = True) -> list[Term] | None:
        """A part of the cube that is out of reach, if it is. An inductive question assumes that of
        the premises, as a lowest derivation of a fact in the cube has none in it."""
        table, level, rules = self._table, self._level, self._summary.rules
        needed: set[Term] = set()
        is_forever = True
        outside = negate(conjunction(table, cube))
        for rule in rules if self.rule is None else dict.fromkeys([self.rule, *rules]):
            if level == 0 and rule.premises:
                is_forever = False
                continue
            own = [p for p in rule.premises if is_inductive and p.summary is self._summary]
            literals = [rule.at_head(each) for each in cube]
            model = rule.solve(level - 1, [*[p.instantiate(outside) for p in own], *literals])
            if model is not None:
                self.rule, self.model = rule, model
                return None
            core = rule.prover.core()
            is_forever = is_forever and not rule.needs_frames(level - 1, core)
            # Of literals that are the same at the head, one is enough.
            sources = {literal: each for each, literal in zip(cube, literals, strict=True)}
            needed.update(sources[each] for each in core if each in sources)
        self.is_forever = is_forever
        return [each for each in cube if each in needed]

    def generalised(self, cube: list[Term], families: Families) -> tuple[list[Term], int]:
        """A larger cube than this, which was the last to be blocked, and its level."""
        cube = self._summed(self._shortened(cube), families)
        return cube, FOREVER if self.is_forever else self._level

    def _shortened(self, cube: list[Term]) -> list[Term]:
        """Drop one literal after another (Bradley 2011)."""
        failures = 0
        for literal in cube.copy():
            if literal in cube and len(cube) > 1 and failures < _MOST_FAILURES:
                shorter = self._try([each for each in cube if each is not literal])
                failures = failures + 1 if shorter is None else 0
                cube = cube if shorter is None else shorter
        return cube

    def _summed(self, cube: list[Term], families: Families) -> list[Term]:
        """Put a weighted sum in the place of two inequalities. If the clauses are convex, Farkas's
        lemma says that this ends with a single one."""
        while True:
            bounds = {each: bound for each in cube if (bound := inequality(each)) is not None}
            for first, second in combinations(bounds if len(bounds) <= _MOST_SUMMED else [], 2):
                if families.are_related([first, second]):
                    rest = [each for each in cube if each not in (first, second)]
                    is_free = families.are_computed([first, second])
                    shorter = self._with_sum(rest, bounds[first], bounds[second], is_free)
                    if shorter is not None:
                        cube = shorter
                        break
            else:
                return cube

    def _with_sum(
        self, rest: list[Term], first: tuple[Row, int], second: tuple[Row, int], is_free: bool
    ) -> list[Term] | None:
        """Try some weights for the second. Unless the choice `is_free`, they cancel a variable."""
        a, b, relation = first[0], second[0], GT if GT in (first[1], second[1]) else GE
        pairs = [(a.coefficient(each), b.coefficient(each)) for each in a.variables]
        cancelling = [ratio(-p, q) for p, q in pairs if p * q < 0]
        tried: list[Rational] = []
        for _ in range(_MOST_RATIOS if cancelling or is_free else 0):
            low, high = self._weights(rest, a, b)
            if high is not None and low.compare(high) >= 0:
                return None
            weights = [
                w for w in cancelling if low.compare(w) < 0 and (not high or w.compare(high) < 0)
            ]
            simplest = simplest_between(low, high)
            weights += [simplest] if is_free and simplest.bits() <= _LONGEST_WEIGHT else []
            weight = next((each for each in weights if each not in tried), None)
            if weight is None:
                return None
            tried.append(weight)
            row = combine(weight.denominator, a, weight.numerator, b)
            shorter = self._try([*rest, constraint(self._table, row, relation)])
            if shorter is not None:
                return shorter
        return None

    def _weights(self, rest: list[Term], a: Row, b: Row) -> tuple[Rational, Rational | None]:
        """The interval of the weights w at which `a + w * b` is negative at each known point."""
        lows, highs = [ZERO], list[Rational]()
        for point in [each for each in self._points if each.satisfies(rest)]:
            x, y = _value(a, point), _value(b, point)
            if (
                x is not None
                and y is not None
                and y.numerator
                and min(x.numerator, y.numerator) < 0
            ):
                (lows if y.numerator < 0 else highs).append(x.over(y).negated())
        return max(lows, key=fraction), min(highs, key=fraction, default=None)

    def _try(self, cube: list[Term]) -> list[Term] | None:
        core = self.core(cube)
        if core is None:
            assert self.rule is not None and self.model is not None
            binding = self.rule.clause.head.binding()
            values = {x: self.model.value(arg) for x, arg in binding.items()}
            self._points.append(Model(self._table, values))
        return core


def _value(row: Row, point: Model) -> Rational | None:
    values = [point.value(each) for each in row.variables]
    rationals = [each for each in values if isinstance(each, Rational)]
    return row.value(rationals) if len(rationals) == len(values) else None
