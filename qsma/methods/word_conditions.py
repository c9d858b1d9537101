"""Elimination over words by guessing a short condition and proving it (after Alive-Infer:
Menendez and Nagarakatte, 2017). The result does not grow with the width."""

from __future__ import annotations

from functools import partial
from random import Random

from mcsat.core.implicant import Implicant
from mcsat.hints import cast
from mcsat.projection import witnesses
from mcsat.terms.boolean import BOOL, conjunction, negate
from mcsat.terms.equations import solve_definitions
from mcsat.terms.model import Model
from mcsat.terms.quantifier import exists, free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute
from mcsat.terms.word_rewriting import shifted
from mcsat.terms.words import NONLINEAR_WORDS, width_of
from mcsat.work.caps import MOST_GUESSES, MOST_TRIED
from mcsat.work.limits import GaveUp
from qsma.methods.base import Oracle
from qsma.synthesis.conditions import Conditions
from qsma.synthesis.word_terms import ONE_OPERATOR, enumerator, random_value

_STEPS_PER_SAMPLE = 30_000  # A random sample that takes longer to find is done without.


class WordCondition:
    """It seeks an equivalent of `exists bound. body`, wherever `assumption` holds.

    That the body implies a guess is a check without quantifiers. So is the converse, once enough
    *instances* are known: terms for `bound`, of which one satisfies the body if any values do.
    """

    def __init__(
        self, table: TermTable, oracle: Oracle, bound: list[Variable], body: Term, assumption: Term
    ) -> None:
        self._table = table
        self._oracle = oracle
        bound = [each for each in free_variables(table, [body]) if each in bound]
        self._bound, self._body, self._assumption = bound, body, assumption
        self._free = [v for v in free_variables(table, [body, assumption]) if v not in bound]
        self._conditions = Conditions(table, body, set(bound))
        self._instances: list[Term] = []  # Each is the body at some terms.
        if len(bound) == 1 and body.symbols & NONLINEAR_WORDS:
            # At an operand and beside it, a product or a quotient is known without its circuit.
            near = [
                shifted(table, v, n)
                for v in self._free
                if v.sort is bound[0].sort and width_of(v)
                for n in (0, -1)
            ]
            self._instances = [substitute(table, body, {bound[0]: each}) for each in near]
        self._random = Random(0)
        self._seen: set[tuple[Value, ...]] = set()
        self._draws = 0
        self._guess: Term | None = None
        self._is_necessary = False  # The body is known to imply the guess.

    def step(self) -> Term | None:
        """Do a round of work, and return the result if it is proved. It may be cut short."""
        samples = self._conditions.samples
        rarer = len(samples[True]) <= len(samples[False])
        if self._draws < 2 * MOST_GUESSES and len(samples[rarer]) < MOST_TRIED // 2:
            self._draws += 1
            self._table.budget.within(_STEPS_PER_SAMPLE, partial(self._draw, rarer))
            return None
        self._draws = 2 * MOST_GUESSES
        if self._guess is None:
            self._guess, self._is_necessary = self._conditions.guess(), False
        guess = self._guess
        if guess is None:
            raise GaveUp("no short condition fits")
        if not self._is_necessary:
            model = self._model(self._assumption, self._body, negate(guess))
            self._is_necessary = model is None
        else:
            known = self._instances
            if len(known) >= MOST_GUESSES:
                # With new bound variables, none of `bound` is both free and bound in the check.
                fresh = [self._table.variable(each.name, each.sort) for each in self._bound]
                body = substitute(
                    self._table, self._body, dict(zip(self._bound, fresh, strict=True))
                )
                known = [*known, exists(self._table, fresh, body)]
            model = self._model(self._assumption, guess, *map(negate, known))
            if model is None:
                return guess
        if model is not None:
            sample = self._classify(model)
            if sample is None or not (
                self._is_necessary and sample in self._conditions.samples[True]
            ):
                self._guess = None
                self._table.budget.within(_STEPS_PER_SAMPLE, partial(self._add_neighbours, model))
        return None

    def _model(self, *formulas: Term) -> Model | None:
        """A guess may define a variable, as `c = 1 << s` does, and so spare a circuit."""
        table, variables = self._table, self._free + self._bound
        defined, rest = solve_definitions(table, variables, conjunction(table, list(formulas)))
        model = self._oracle(rest, {}, False).model
        if model is None:
            return None
        return Model(table, {each: model.value(defined.get(each, each)) for each in variables})

    def _draw(self, holds: bool) -> None:
        """Give random values to most variables, and solve for the others."""
        table, random = self._table, self._random
        spared = random.choice(self._free)
        fixed = [v for v in self._free + self._bound if v is not spared]
        values: dict[Term, Value] = {
            v: random_value(random, v) for v in fixed if random.randrange(8)
        }
        wanted = [self._body] if holds else [negate(each) for each in self._instances]
        model = self._model(self._at(conjunction(table, [self._assumption, *wanted]), values))
        if model is not None:
            point = Model(table, {v: model.value(v) for v in self._free} | values)
            self._classify(point)
            self._add_neighbours(point)

    def _add_neighbours(self, model: Model) -> None:
        """Samples near a boundary rule out the most guesses."""
        for step in (1, -1, 0):
            point: dict[Term, Value] = {v: model.value(v) for v in self._free}
            moved = self._random.choice(self._free)
            value, width = cast(int, point[moved]), width_of(moved)
            if moved.sort is BOOL:
                point[moved] = not value
            else:
                point[moved] = (
                    value + step if step else value ^ 1 << self._random.randrange(width)
                ) % (1 << width)
            self._classify(Model(self._table, point))

    def _at(self, formula: Term, values: dict[Term, Value]) -> Term:
        constants = {v: v.sort.constant(self._table, value) for v, value in values.items()}
        return substitute(self._table, formula, constants)

    def _classify(self, model: Model) -> Model | None:
        """Add the model's point to the samples, if it is new. A true one gets an instance."""
        point: dict[Term, Value] = {v: model.value(v) for v in self._free}
        sample = Model(self._table, dict(point))
        if tuple(point.values()) in self._seen or not sample.holds(self._assumption):
            return None
        holds = any(map(sample.holds, self._instances))
        if not holds and (found := self._model(self._at(self._body, point))) is not None:
            holds = True
            self._add_instance(sample, point | {v: found.value(v) for v in self._bound})
        self._seen.add(tuple(point.values()))
        self._conditions.samples[holds].append(sample)
        return sample

    def _add_instance(self, sample: Model, solution: dict[Term, Value]) -> None:
        """Of MBU's terms and some small ones, take those that serve the most true samples."""
        table, body, model = self._table, self._body, Model(self._table, solution)
        bound: list[Term] = list(self._bound)
        choices = [witnesses(table, bound, Implicant(table, model, None).cover([body]), model)]
        others = self._conditions.samples[True][-MOST_TRIED:]
        width = width_of(bound[0]) if len(bound) == 1 else 0
        if width:
            terms = enumerator(table, body, set(bound), width, [sample, *others])
            verdicts: dict[Value, bool] = {}
            for cost in range(ONE_OPERATOR + 1):
                for each in terms.of_cost(width, cost):
                    value = each.values[0]
                    if value not in verdicts:
                        point = {v: sample.value(v) for v in self._free} | {bound[0]: value}
                        verdicts[value] = Model(table, dict(point)).holds(body)
                    if verdicts[value] and len(choices) < MOST_TRIED:
                        choices.append({bound[0]: each.term()})
        instances = [substitute(table, body, each) for each in choices[1:] + choices[:1]]
        self._instances.append(max(instances, key=lambda each: sum(s.holds(each) for s in others)))
