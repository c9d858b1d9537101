"""What a pass is, and how a chain of them is run forwards on formulas and backwards on models."""

from __future__ import annotations

from mcsat.core.steps import Rule, Step, state
from mcsat.hints import Final, final, mypyc_attr
from mcsat.terms.boolean import TRUE
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable
from mcsat.work.options import Options

# These say which answers carry back from the result of a pass to its input.
BOTH: Final = "both"
SAT_ONLY: Final = "sat"  # The result is stronger than the input.
UNSAT_ONLY: Final = "unsat"  # The result is weaker.


@mypyc_attr(allow_interpreted_subclasses=True)
class Pass:
    """A transformation of a problem, with the way back for its models."""

    def __init__(self, table: TermTable, name: str, keeps: str = BOTH) -> None:
        self.table = table
        self.rule = Rule(name)
        self.keeps = keeps

    def rewrite(self, formula: Term) -> Term:
        raise NotImplementedError

    def apply(self, formulas: list[Term]) -> list[Term] | None:
        """Rewrite a whole problem. Further formulas may follow the results. None means that the
        problem is not one for this pass."""
        return [self.rewrite(each) for each in formulas]

    def restore(self, model: Model) -> Model | None:
        """Turn a model of the results into one of the input, if it gives one."""
        return None if self.keeps == UNSAT_ONLY else model

    def keep_only(self, results: list[Term]) -> None:
        """Drop all caches, except what `restore` needs for models of `results`."""


@final
class Chain:
    """Each formula that a pass changes is stated as a step."""

    def __init__(self, options: Options, passes: list[Pass]) -> None:
        self.passes = passes
        self._options = options

    def rewrite(self, formula: Term) -> Term:
        for each in self.passes:
            if each.rule.name not in self._options.switched_off:
                formula = self._stated(each, formula, each.rewrite(formula))
        return formula

    def apply(self, formulas: list[Term]) -> list[Term] | None:
        for each in self.passes:
            results = each.apply(formulas)
            if results is None:
                return None
            formulas = formulas + [TRUE] * (len(results) - len(formulas))
            formulas = [self._stated(each, formulas[i], results[i]) for i in range(len(results))]
        return formulas

    def restore(self, model: Model | None) -> Model | None:
        for each in reversed(self.passes):
            model = None if model is None else each.restore(model)
        return model

    def keeps_unsat(self) -> bool:
        return all(each.keeps != SAT_ONLY for each in self.passes)

    def _stated(self, the_pass: Pass, formula: Term, result: Term) -> Term:
        if result is not formula:
            self._options.statistics.used.add(the_pass.rule.name)
            state(self._options, Step(the_pass.rule, [result], [formula], None))
        return result
