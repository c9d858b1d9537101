"""The commands that ask for satisfiability, and those that ask about the last answer."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, FALSE, conjunction, negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term
from mcsat.work.limits import GaveUp
from qsma.errors import UnsupportedError
from qsma.game.game import Verdict
from qsma.languages.smtlib.syntax import Expr, quote_symbol
from qsma.script.checks import Check
from qsma.script.context import Context

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.queries.objectives import Optimization

_NO_OPTIMUM: Final = "(interval (* (- 1) oo) oo)"


@final
class Queries:
    """Each method takes its command and returns the reply."""

    def __init__(self, context: Context) -> None:
        self.reason_unknown: str | None = None
        self.checks = 0  # The script has had so many checks.
        self._context = context
        self._verdict: Verdict | None = None  # It is kept until the assertions change.
        self._check: Check | None = None
        self._clauses: list[Term] = []  # A `query` has these in place of a check.
        self._proof = ""  # The verdict's proof is made on request.
        self._optimization: Optimization | None = None  # It is there once a model has been found.
        self._candidate: Model | None = None  # After unknown, this is the last model tried.
        self._front: list[Term] = []  # Each says that the next Pareto point improves on a past one.
        self._is_past_front = False  # The last check said unsat, as no Pareto point was left.

    def invalidate(self) -> None:
        self._verdict, self.reason_unknown, self._proof, self._candidate = None, None, "", None
        self._front, self._optimization = [], None

    def check(self, command: Expr) -> str:
        """Answer any command of `CHECKS`."""
        self.checks += 1
        try:
            check = Check(self._context, command)  # After an error here, the last answer stands.
        except GaveUp as stop:
            self._begin(None)
            self.reason_unknown = stop.reason
            return "unknown"
        self._begin(check)
        try:
            verdict = self._answer(check)
        except GaveUp as stop:
            self.reason_unknown = stop.reason
        except MemoryError:
            self.reason_unknown = "memout"
        else:
            self._verdict = verdict
            return "sat" if verdict.holds else "unsat"
        self._candidate = self._context.solver.candidate
        return "unknown"

    def query(self, command: Expr) -> str:
        """Answer z3's `query`, which says sat if the rules derive its goal."""
        from qsma.script.derivations import read_clauses  # for a quick start

        self.checks += 1
        try:
            clauses, prints = read_clauses(self._context, command)
            self._begin(None)
            verdict = self._context.solver.check(assumptions=clauses, wants_proof=True)
        except (GaveUp, MemoryError) as stop:
            self._begin(None)
            self.reason_unknown = stop.reason if isinstance(stop, GaveUp) else "memout"
            return "unknown"
        self._verdict, self._clauses = verdict, clauses
        if verdict.model is None:
            return "sat\n" + self.derivation() if prints else "sat"
        return "unsat\n" + self.format_model(verdict.model) if prints else "unsat"

    def get_derivation(self, command: Expr) -> str:
        command.arguments(0, "(get-derivation)")
        if self._verdict is None or self._verdict.holds:
            raise command.error("get-derivation takes a check that has said unsat, or a query sat")
        text = self.derivation()
        if not text:
            raise command.error("there is no derivation: the assertions are not Horn clauses")
        return text

    def derivation(self) -> str:
        """How the clauses derive false. It is empty unless they are Horn and have just done so."""
        from qsma.script.derivations import format_derivation  # for a quick start

        check, context = self._check, self._context
        if self._verdict is None or self._verdict.holds or (check and check.assignment):
            return ""
        return format_derivation(
            context, self._clauses if check is None else check.assumptions, check is None
        )

    def _begin(self, check: Check | None) -> None:
        front = self._front if self._context.settings.priority == "pareto" else []
        self.invalidate()
        self._check, self._front = check, front

    def _answer(self, check: Check) -> Verdict:
        context, assumptions = self._context, check.assumptions + self._front
        verdict = context.solver.check(check.assignment, assumptions, bool(check.assignment))
        self._is_past_front = not verdict.holds and len(self._front) > 0
        if not verdict.holds:
            self._front = []  # As in z3, the next check starts the Pareto front again.
        elif context.objectives:
            from qsma.script.optimizing import improvement, optimization  # for a quick start

            assert verdict.model is not None
            search = self._optimization = optimization(context, verdict.model)
            formula = conjunction(context.table, check.assertions() + self._front)
            search.run(context.solver, formula, context.settings.priority == "box")
            if context.settings.priority == "pareto" and len(search.objectives) > 1:
                self._front.append(improvement(context.table, search.objectives))
            verdict = Verdict(True, verdict.reason, search.model)
        elements = context.symbols.abstract_values
        if elements is not None and verdict.model is not None:
            verdict.model = elements.renumbered(verdict.model, check.assertions())
        return verdict

    def proof(self) -> str:
        """The part of a certificate that proves the last answer, which must be sat or unsat."""
        from qsma.certificate.writer import prove  # for a quick start

        assert self._verdict is not None
        if self._check is None:
            raise UnsupportedError("a query of rules has none")
        if self._is_past_front:
            raise UnsupportedError("the end of a Pareto front has none")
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
        terms = [(expr.render(), elaborator.term_or_function(expr)) for expr in exprs]
        return self._pairs(command, terms)

    def eval(self, command: Expr) -> str:
        """Answer z3's `eval`. Options such as `:completion` change nothing, as a model is total."""
        term = self._context.elaborator().term_or_function(_first_argument(command))
        return self._values(command, [term])[0]

    def simplify(self, command: Expr) -> str:
        """Answer z3's `simplify`. Terms are built in normal form, so this prints the term."""
        return self._printed(self._context.elaborator().term(_first_argument(command)))

    def get_assignment(self, command: Expr) -> str:
        command.arguments(0, "(get-assignment)")
        named = self._context.symbols.of_origin("named").items()
        return self._pairs(command, [(quote_symbol(n), t) for n, t in named if t.sort is BOOL])

    def get_objectives(self, command: Expr) -> str:
        from qsma.script.objectives import grouped  # for a quick start

        command.arguments(0, "(get-objectives)")
        objectives = [group[0] for group in grouped(self._context.objectives)]
        if objectives and self._verdict is None and self.reason_unknown is None:
            raise command.error("there are no optima: it takes a check after the last change")
        optima = [_NO_OPTIMUM] * len(objectives)
        if self._optimization is not None:
            from qsma.script.optimizing import format_objective  # for a quick start

            optima = [format_objective(each) for each in self._optimization.objectives]
        lines = [f" ({objectives[i].text} {optima[i]})\n" for i in range(len(objectives))]
        return "(objectives\n" + "".join(lines) + ")"

    def get_qe(self, command: Expr) -> str:
        from qsma.queries.elimination import eliminate  # for a quick start

        formula = self._context.elaborator().term(command.arguments(1, "(get-qe term)")[0], BOOL)
        return self._printed(eliminate(self._context.solver, formula))

    def get_interpolant(self, command: Expr) -> str:
        """In z3's form, the interpolant separates two formulas that contradict each other. In
        cvc5's, it lies between the assertions and a conjecture that they imply."""
        from qsma.queries.interpolation import interpolate  # for a quick start

        context, is_named = self._context, self._context.names_its_result(command)
        if is_named and len(command.items) > 3:
            raise command.items[3].unsupported("a grammar for an interpolant")
        first, second = command.arguments(2, "(get-interpolant term term), or (... name term)")
        elaborator, table = context.elaborator(), context.table
        a = context.formula() if is_named else elaborator.formula(first)
        b = elaborator.term(second, BOOL)
        sides = [a, elaborator.with_axioms(negate(b) if is_named else b)]
        a, b = (conjunction(table, [*context.axioms(), side]) for side in sides)
        result = interpolate(context.solver, a, b)
        if not is_named:
            if result is None:
                raise command.error("there is no interpolant: the two formulas have a common model")
            return self._printed(result)
        if result is None:
            return "fail"
        return f"(define-fun {quote_symbol(first.text)} () Bool {self._printed(result)})"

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

    def _pairs(self, command: Expr, terms: list[tuple[str, Term]]) -> str:
        values = self._values(command, [term for _, term in terms])
        return "(" + " ".join([f"({terms[i][0]} {values[i]})" for i in range(len(terms))]) + ")"

    def _values(self, command: Expr, terms: list[Term]) -> list[str]:
        from qsma.script.models import format_values  # for a quick start

        model, elements = self._model(command), self._context.symbols.abstract_values
        if elements is not None:
            model = elements.extended(model, terms, command)
        return format_values(self._context, model, terms)

    def _model(self, command: Expr) -> Model:
        if self.reason_unknown is not None:
            return self._model_after_unknown(command)
        model = self.last_model()
        if model is None:
            raise command.error("there is no model: it takes a check that has just said sat")
        return model

    def _model_after_unknown(self, command: Expr) -> Model:
        """The best solution so far, or else a model of a part of the assertions. Boogie follows
        its values from block to block, and would go round for ever in arbitrary ones."""
        context, check = self._context, self._check
        if check is None:
            raise command.error("model is not available: the check has not begun its search")
        if self._optimization is not None:
            model, elements = self._optimization.model, context.symbols.abstract_values
            return model if elements is None else elements.renumbered(model, check.assertions())
        if self._candidate is None:
            from qsma.solver.candidates import relaxed_model  # for a quick start

            self._candidate = relaxed_model(context.solver, check.assertions())
        if self._candidate is None:
            raise command.error("model is not available: the check has found no candidate")
        return self._candidate

    def _refutation(self, command: Expr) -> Verdict:
        name = command.items[0].text
        command.arguments(0, f"({name})")
        if self._verdict is None or self._verdict.holds or self._check is None:
            raise command.error(f"{name} takes a check that has just said unsat")
        return self._verdict

    def _core(self, command: Expr) -> set[Term]:
        self._refutation(command)
        return set(self._context.solver.core)


def _first_argument(command: Expr) -> Expr:
    if len(command.items) < 2:
        raise command.error(f"expected ({command.items[0].text} term)")
    return command.items[1]
