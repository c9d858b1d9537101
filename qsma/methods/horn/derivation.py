"""Derivations of ground facts, which show that Horn clauses have no model."""

from __future__ import annotations

from collections.abc import Iterator

from mcsat.terms.rational import Rational, ratio
from mcsat.terms.term import Term, Value


class Fact:
    """A predicate at values, which a clause derives from `premises`. The last fact is false."""

    def __init__(
        self, symbol: Term | None, values: list[Value], sources: list[Term], premises: list[Fact]
    ) -> None:
        self.symbol = symbol  # This is None for false, and a Boolean variable if it has no values.
        self.values = values
        self.sources = sources  # The clause is the assertion in this list, or a part of it.
        self.premises = premises
        # If this is more than 1, the sources are the clauses of a loop, which is taken so often
        # from the only premise. Each round adds the same amounts to numbers, and keeps the rest.
        self.repeats = 1

    def first_values(self) -> list[Value]:
        """The values after the first round."""
        return next(self.run())

    def run(self) -> Iterator[list[Value]]:
        """The values after each round. The last are its own."""
        for count in range(1, self.repeats):
            yield between(self.premises[0].values, self.values, ratio(count, self.repeats))
        yield self.values


def between(first: list[Value], last: list[Value], part: Rational) -> list[Value]:
    """The point that lies this part of the way from one to the other."""
    return [
        a.plus(b.minus(a).times(part)) if isinstance(a, Rational) and isinstance(b, Rational) else a
        for a, b in zip(first, last, strict=True)
    ]


def in_order(last: Fact) -> list[Fact]:
    """The facts that `last` rests on, and itself, each once and after its premises."""
    done: dict[Fact, None] = {}
    stack = [last]
    while stack:
        missing = [each for each in stack[-1].premises if each not in done]
        if missing:
            stack += missing[::-1]
        else:
            done[stack.pop()] = None
    return list(done)
