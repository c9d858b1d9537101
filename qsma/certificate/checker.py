"""Trusted: reads a certificate, and has the kernel carry out each step."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms import linear
from mcsat.terms.boolean import BOOL, And, Iff, Ite, Not, conjunction, iff, ite, negate
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists
from mcsat.terms.row import Row, total
from mcsat.terms.term import Sort, Term, TermTable, Variable
from mcsat.terms.walk import subterms
from qsma.certificate import kernel
from qsma.certificate.kernel import Lemma, Scope, require
from qsma.errors import InputError, UnsupportedError
from qsma.languages.smtlib.syntax import parse_integer

VERSION: Final = 1
RELATIONS: Final = {">=": linear.GE, ">": linear.GT, "=": linear.EQ}


@final
class Proof:
    """The part of a certificate that answers one query. Queries count from 1."""

    def __init__(self, query: int, answer: str, line: int) -> None:
        self.query = query
        self.answer = answer
        self.line = line
        self.steps: list[tuple[int, str]] = []  # Each step comes with its line number.


def read_proofs(text: str) -> list[Proof]:
    """Check a certificate's first and last lines, and split the rest by query."""
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    header = lines[0][1].split() if lines else []
    if len(header) != 2 or header[0] != "(qsma-certificate":
        raise InputError("this is not a qsma certificate", 1, 1)
    if header[1] != str(VERSION):
        raise InputError(f"format version {header[1][:20]} is unknown to this qsma", 1, 1)
    if lines[-1][1] != ")":
        raise InputError("the certificate is cut short", lines[-1][0], 1)
    proofs: list[Proof] = []
    for number, line in lines[1:-1]:
        if line.startswith("(query "):
            words = line.split()
            if len(words) != 3 or not _is_numeral(words[1]) or words[2] not in ("sat)", "unsat)"):
                raise InputError("expected (query number answer)", number, 1)
            proofs.append(Proof(parse_integer(words[1]), words[2][:-1], number))
            if proofs[-1].query <= (proofs[-2].query if len(proofs) > 1 else 0):
                raise InputError("the numbers of the queries must rise, from 1", number, 1)
        elif proofs:
            proofs[-1].steps.append((number, line))
        else:
            raise InputError("a step stands before any query", number, 1)
    if not proofs:
        raise InputError("the certificate proves nothing", 1, 1)
    return proofs


def verify(table: TermTable, proof: Proof, assertions: list[Term]) -> None:
    """Raise `InputError` at the first bad step, unless `assertions` have the proof's answer."""
    problem = conjunction(table, assertions)
    require_linear_reals(table, problem)
    checker = _Checker(table, problem)
    number = proof.line
    for number, line in proof.steps:
        try:
            require(line.startswith("(") and line.endswith(")"), "it is not in parentheses")
            checker.step(line[1:-1].split())
        except ValueError as error:
            shown = "".join([c if " " <= c <= "~" else "?" for c in line[:60]])
            raise InputError(f"bad step {shown}: {error}", number, 1) from None
    if checker.answer != proof.answer:
        raise InputError(f"the steps end without a proof of {proof.answer}", number, 1)


def require_linear_reals(table: TermTable, problem: Term) -> None:
    """The rules are sound for these terms only."""
    for term in subterms(table, [problem]):
        is_boolean = isinstance(term, (Not, And, Iff, Ite, Exists))
        known = is_boolean or isinstance(term, (Variable, linear.Constraint, linear.Sum))
        if not known or (term.sort is not BOOL and term.sort is not linear.REAL):
            raise UnsupportedError("certificates cover Booleans and linear real arithmetic only")


def named_terms(table: TermTable, problem: Term) -> tuple[list[Term], list[Term]]:
    """The variables and the quantifiers of a problem, each in the order of their reading."""
    terms = subterms(table, [problem])
    variables: list[Term] = [term for term in terms if isinstance(term, Variable)]
    quantifiers: list[Term] = [term for term in terms if isinstance(term, Exists)]
    return variables, quantifiers


@final
class _Checker:
    def __init__(self, table: TermTable, problem: Term) -> None:
        self.answer = ""
        self._table = table
        self._problem = problem
        self._variables, self._quantifiers = named_terms(table, problem)
        self._terms: list[Term] = []
        self._flipped: set[int] = set()  # The normal forms of these equalities negate their rows.
        self._lemmas: list[Lemma] = []
        self._scopes: dict[int, Scope] = {}
        self._scope = Scope(table)

    def step(self, words: list[str]) -> None:
        self._table.budget.spend(len(words))
        require(len(words) > 0, "it is empty")
        rule, numbers = words[0], [_integer(word) for word in words[1:]]
        term = self._define(rule, numbers)
        if term is not None:
            self._terms.append(term)
        else:
            self._infer(rule, numbers)

    def _define(self, rule: str, numbers: list[int]) -> Term | None:
        table = self._table
        if rule == "variable" or rule == "quantifier":
            named = self._variables if rule == "variable" else self._quantifiers
            return _numbered(named, _one(numbers))
        if rule == "and":
            return conjunction(table, self._formulas(numbers))
        if rule == "iff":
            require(len(numbers) == 2, "it takes two formulas")
            return iff(table, self._term(numbers[0], BOOL), self._term(numbers[1], BOOL))
        if rule == "ite":
            require(len(numbers) == 3, "it takes three terms")
            condition, then = self._term(numbers[0], BOOL), self._term(numbers[1], None)
            return ite(table, condition, then, self._term(numbers[2], then.sort))
        if rule == "sum":
            require(len(numbers) > 0 and numbers[0] > 0, "the denominator is not positive")
            return linear.quotient(table, self._row(numbers[1:]), numbers[0])
        if rule in RELATIONS:
            row = self._row(numbers)
            require(not any(isinstance(v, linear.Sum) for v in row.variables), "a sum is nested")
            if rule == "=" and row.variables and row.coefficients[0] < 0:
                self._flipped.add(len(self._terms) + 1)
            return linear.constraint(table, row, RELATIONS[rule])
        return None

    def _infer(self, rule: str, numbers: list[int]) -> None:
        table, scope = self._table, self._scope
        if rule == "resolve":
            scope.resolve(self._formulas(numbers))
        elif rule == "farkas":
            pairs = _pairs(numbers)
            weights = [-w if abs(literal) in self._flipped else w for w, literal in pairs]
            scope.farkas(self._formulas([literal for _, literal in pairs]), weights)
        elif rule == "scope":
            if _one(numbers) not in self._scopes:
                self._scopes[numbers[0]] = Scope(table)
            self._scope = self._scopes[numbers[0]]
        elif rule == "use":
            scope.use(self._lemma([_one(numbers)]))
        elif rule == "conclude":
            self._lemmas.append(scope.conclude(self._formulas(numbers)))
        elif rule == "instance":
            self._lemmas.append(kernel.instance(table, self._lemma(numbers), self._map(numbers)))
        elif rule == "project":
            require(2 <= len(numbers) <= 3, "it takes a lemma, a variable and perhaps a pivot")
            pivot = self._term(numbers[2], BOOL) if len(numbers) == 3 else None
            variable = self._term(numbers[1], None)
            self._lemmas.append(kernel.project(table, self._lemma(numbers), variable, pivot))
        elif rule == "assume":
            scope.assume(self._term(_one(numbers), BOOL))
        elif rule == "unfold" or rule == "introduce":
            quantifier = self._term(_one(numbers), BOOL)
            if not isinstance(quantifier, Exists):
                raise ValueError("it takes a quantifier")
            if rule == "unfold":
                scope.unfold(quantifier)
            else:
                scope.introduce(quantifier)
        elif rule == "antisymmetry":
            atom = self._term(_one(numbers), BOOL)
            if not isinstance(atom, linear.Constraint):
                raise ValueError("it takes a linear constraint")
            scope.antisymmetry(atom)
        elif rule == "refuted":
            kernel.require_refuted(self._lemma([_one(numbers)]), self._problem)
            self.answer = "unsat"
        elif rule == "satisfied":
            empty = Model(table, {})
            values = {variable: empty.value(term) for variable, term in self._map(numbers).items()}
            kernel.require_satisfied(table, self._lemma(numbers), self._problem, values)
            self.answer = "sat"
        else:
            raise ValueError("there is no such rule")

    def _term(self, number: int, sort: Sort | None) -> Term:
        term = _numbered(self._terms, abs(number))
        require(sort is None or term.sort is sort, "a term has the wrong sort")
        require(number > 0 or term.sort is BOOL, "only a formula can be negated")
        return term if number > 0 else negate(term)

    def _formulas(self, numbers: list[int]) -> list[Term]:
        return [self._term(number, BOOL) for number in numbers]

    def _row(self, numbers: list[int]) -> Row:
        require(len(numbers) > 0, "the constant is missing")
        rows = [Row([self._term(n, linear.REAL)], [1], 0).scaled(c) for c, n in _pairs(numbers[1:])]
        return total([*rows, Row([], [], numbers[0])])

    def _lemma(self, numbers: list[int]) -> Lemma:
        require(len(numbers) > 0 and 1 <= numbers[0] <= len(self._lemmas), "no such lemma")
        return self._lemmas[numbers[0] - 1]

    def _map(self, numbers: list[int]) -> dict[Term, Term]:
        return {self._term(v, None): self._term(t, None) for v, t in _pairs(numbers[1:])}


def _is_numeral(word: str) -> bool:
    return word.isascii() and word.isdigit()


def _integer(word: str) -> int:
    digits = word.removeprefix("-")
    require(_is_numeral(digits), "it has a word that is not an integer")
    return parse_integer(digits) if len(digits) == len(word) else -parse_integer(digits)


def _one(numbers: list[int]) -> int:
    require(len(numbers) == 1, "it takes one number")
    return numbers[0]


def _pairs(numbers: list[int]) -> list[tuple[int, int]]:
    require(len(numbers) % 2 == 0, "a pair is incomplete")
    return [(numbers[index], numbers[index + 1]) for index in range(0, len(numbers), 2)]


def _numbered(terms: list[Term], number: int) -> Term:
    require(1 <= number <= len(terms), "no such term")
    return terms[number - 1]
