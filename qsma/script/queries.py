"""The commands that ask for satisfiability, and those that ask about the last answer."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.limits import GaveUp
from mcsat.terms.boolean import BOOL, FALSE, conjunction, negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term
from qsma.errors import UnsupportedError
from qsma.game.game import Verdict
from qsma.languages.smtlib.syntax import Expr, quote_symbol
from qsma.script.checks import Check
from qsma.script.context import Context

_NO_OPTIMUM: Final = "(interval (* (- 1) oo) oo)"


@final
class Queries:
    """Each method takes its command and returns the reply."""

    def __init__(self, context: Context) -> None:
        self.reason_unknown: str | None = None
        self.checks = 0  # how many checks the script has had
        self._context = context
        self._verdict: Verdict | None = None  # of the last check, while the assertions stand
        self._check: Check | None = None
        self._proof = ""  # of the verdict, once it has been asked for
        self._optima: list[str] = []  # after sat: one for each objective

    def invalidate(self) -> None:
        self._verdict, self.reason_unknown, self._proof = None, None, ""

    def check(self, command: Expr) -> str:
        """Answer any command of `CHECKS`."""
        self.checks += 1
        check = Check(self._context, command)
        self.invalidate()
        self._check = check
        try:
            solver = self._context.solver
            verdict = solver.check(check.assignment, check.assumptions, bool(check.assignment))
            if verdict.holds and self._context.objectives:
                verdict = Verdict(True, verdict.reason, self._optimize(check))
            elements = self._context.symbols.abstract_values
            if elements is not None and verdict.model is not None:
                verdict.model = elements.renumbered(verdict.model, check.assertions())
        except GaveUp as stop:
            self.reason_unknown = stop.reason
            return "unknown"
        except MemoryError:
            self.reason_unknown = "memout"
            return "unknown"
        self._verdict = verdict
        return "sat" if verdict.holds else "unsat"

    def proof(self) -> str:
        """The part of a certificate that proves the last answer, which must be sat or unsat."""
        from qsma.certificate.writer import prove  # for a quick start

        assert self._verdict is not None
        if not self._proof:
            context, assertions = self._context, self._last_check().assertions()
            answer, proof = prove(context.table, context.solver.options, self.checks, assertions)
            if (answer == "sat") != self._verdict.holds:
                raise UnsupportedError(f"the proof says {answer}, so qsma has a bug")
            self._proof = proof
        return self._proof

    def get_proof(self, command: Expr) -> str:
        from qsma.certificate.writer import certificate  # for a quick start

        command.arguments(0, "(get-proof)")
        if self._verdict is None:
            raise command.error("get-proof takes a check that has just said sat or unsat")
        try:
            return certificate([self.proof()]).rstrip()
        except UnsupportedError as error:
            raise command.error(f"there is no certificate: {error.cause}") from None

    def get_model(self, command: Expr) -> str:
        command.arguments(0, "(get-model)")
        return self.format_model(self._model(command))

    def format_model(self, model: Model) -> str:
        from qsma.script.models import format_model  # for a quick start

        return format_model(self._context, model)

    def last_model(self) -> Model | None:
        return None if self._verdict is None else self._verdict.model

    def get_value(self, command: Expr) -> str:
        exprs = command.arguments(1, "(get-value (term ...))")[0].elements()
        elaborator = self._context.elaborator()
        return self._values(command, [(expr.render(), elaborator.term(expr)) for expr in exprs])

    def get_assignment(self, command: Expr) -> str:
        command.arguments(0, "(get-assignment)")
        named = self._context.symbols.of_origin("named").items()
        return self._values(command, [(quote_symbol(n), t) for n, t in named if t.sort is BOOL])

    def get_objectives(self, command: Expr) -> str:
        command.arguments(0, "(get-objectives)")
        objectives = self._context.objectives
        if objectives and self._verdict is None and self.reason_unknown is None:
            raise command.error("there are no optima: it takes a check after the last change")
        optima = [_NO_OPTIMUM] * len(objectives) if self.last_model() is None else self._optima
        lines = [f" ({objectives[i].text} {optima[i]})\n" for i in range(len(objectives))]
        return "(objectives\n" + "".join(lines) + ")"

    def get_qe(self, command: Expr) -> str:
        from qsma.queries.elimination import eliminate  # for a quick start

        formula = self._context.elaborator().term(command.arguments(1, "(get-qe term)")[0], BOOL)
        return self._printed(eliminate(self._context.solver, formula))

    def get_assertions(self, command: Expr) -> str:
        command.arguments(0, "(get-assertions)")
        lines = [self._context.written(each).render() for each in self._context.statements]
        return "(" + "\n ".join(lines) + ")"

    def get_unsat_core(self, command: Expr) -> str:
        core = self._core(command)
        names: list[str] = []
        for statement in self._context.statements:
            if statement.names and statement.formula in core:
                core.remove(statement.formula)
                names.append(quote_symbol(statement.names[0]))
        return "(" + " ".join(names) + ")"

    def get_unsat_assumptions(self, command: Expr) -> str:
        core, check = self._core(command), self._last_check()
        pairs = zip(check.assumptions, check.written, strict=True)
        blamed = {term: expr.render() for term, expr in pairs if term in core}
        return "(" + " ".join(blamed.values()) + ")"

    def get_unsat_model_interpolant(self, command: Expr) -> str:
        reason, check = self._refutation(command).reason, self._last_check()
        if check.assumptions:
            raise command.error("there is no model interpolant after check-sat-assuming")
        return self._printed(negate(reason) if check.assignment else FALSE)

    def _printed(self, term: Term) -> str:
        from qsma.languages.smtlib.printer import Printer  # for a quick start

        return Printer(self._context.table, self._context.symbols).term(term)

    def _last_check(self) -> Check:
        assert self._check is not None
        return self._check

    def _optimize(self, check: Check) -> Model:
        from qsma.languages.smtlib.values import format_optimum  # for a quick start
        from qsma.queries.lexicographic import Lexicographic  # for a quick start

        context = self._context
        formula = conjunction(context.table, check.assertions())
        search = Lexicographic(context.solver, formula)
        optima = [search.optimize(goal.term, goal.maximize) for goal in context.objectives]
        self._optima = [format_optimum(value, side) for value, side in optima]
        return search.model()

    def _values(self, command: Expr, terms: list[tuple[str, Term]]) -> str:
        from qsma.languages.smtlib.values import format_value  # for a quick start

        model, solver = self._model(command), self._context.solver
        elements = self._context.symbols.abstract_values
        if elements is not None:
            model = elements.extended(model, [term for _, term in terms], command)
        prefix = self._context.symbols.abstract_prefix
        pairs = [
            f"({text} {format_value(solver.evaluate(term, model), term.sort, prefix)})"
            for text, term in terms
        ]
        return "(" + " ".join(pairs) + ")"

    def _model(self, command: Expr) -> Model:
        model = self.last_model()
        if model is None:
            raise command.error("there is no model: it takes a check that has just said sat")
        return model

    def _refutation(self, command: Expr) -> Verdict:
        name = command.items[0].text
        command.arguments(0, f"({name})")
        if self._verdict is None or self._verdict.holds:
            raise command.error(f"{name} takes a check that has just said unsat")
        return self._verdict

    def _core(self, command: Expr) -> set[Term]:
        self._refutation(command)
        return set(self._context.solver.core)
