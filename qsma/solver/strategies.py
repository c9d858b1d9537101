"""The strategies of a portfolio: they give the same answers, in very different times."""

from __future__ import annotations

from mcsat.hints import final


@final
class Strategy:
    def __init__(self, algorithm: str, seed: int, phase: bool) -> None:
        self.algorithm = algorithm
        self.seed = seed
        self.phase = phase


def strategies(first: Strategy, count: int) -> list[Strategy]:
    """`first`, then both phases of one seed after another. See docs/portfolio.md."""
    others = [Strategy(first.algorithm, first.seed + i // 2, i % 2 == 1) for i in range(1, count)]
    return [first, *others]
