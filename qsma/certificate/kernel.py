"""Trusted: the rules of inference. A `Lemma` is a clause that holds for all values.

Only this module makes lemmas. A rule whose condition fails raises `ValueError`.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import FALSE, atom_of, negate, negate_all
from mcsat.terms.linear import EQ, GE, GT, NE, REAL, Constraint, constraint, oriented
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.row import Row, cancel, total
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute_all
from qsma.certificate.propagation import Propagation


@final
class Lemma:
    def __init__(self, literals: list[Term]) -> None:
        self.literals = literals


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


@final
class Scope:
    """Clauses that follow from some hypotheses, once unfolded quantifiers have their witnesses."""

    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._clauses = Propagation(table)
        self._hypotheses: list[Term] = []
        self._witnesses: set[Variable] = set()  # The unfolded quantifiers bind these.
        self._fixed: set[Variable] = set()  # These are bound or free in an unfolded quantifier.

    def assume(self, formula: Term) -> None:
        self._hypotheses.append(formula)
        self._clauses.add([formula])

    def use(self, lemma: Lemma) -> None:
        self._clauses.add(lemma.literals)

    def introduce(self, formula: Exists) -> None:
        """`body` implies `exists y. body`."""
        self._clauses.add([negate(formula.args[0]), formula])

    def unfold(self, formula: Exists) -> None:
        """`exists y. body` implies `body`, with y chosen as a witness.

        Earlier unfoldings do not mention y, so choosing it leaves them true.
        """
        require(self._fixed.isdisjoint(formula.bound), "an earlier unfolding has its variable")
        self._witnesses.update(formula.bound)
        self._fixed.update(formula.bound + formula.free)
        self._clauses.add([negate(formula), formula.args[0]])

    def farkas(self, literals: list[Term], weights: list[int]) -> None:
        """The weighted sum of the negated literals is a false comparison of numbers."""
        rows: list[Row] = []
        strict = False
        for literal, weight in zip(literals, weights, strict=True):
            atom = atom_of(literal)
            if not isinstance(atom, Constraint):
                raise ValueError("a literal is not a linear constraint")
            row, relation = oriented(atom, atom is not literal)
            require(relation != NE, "a disequality cannot be summed")
            require(weight > 0 or relation == EQ, "the weight of an inequality is not positive")
            rows.append(row.scaled(weight))
            strict = strict or relation == GT
        result = total(rows)
        require(not result.variables, "the variables do not cancel")
        require(result.constant < 0 or (strict and result.constant == 0), "the sum is not false")
        self._clauses.add(literals)

    def antisymmetry(self, atom: Constraint) -> None:
        """`row >= 0` and `-row >= 0` imply `row = 0`."""
        bounds = [constraint(self._table, atom.row.scaled(sign), GE) for sign in (1, -1)]
        self._clauses.add([constraint(self._table, atom.row, EQ), *negate_all(bounds)])

    def resolve(self, clause: list[Term]) -> None:
        require(self._clauses.implies(clause), "the clause does not follow by unit propagation")
        self._clauses.add(clause)

    def conclude(self, clause: list[Term]) -> Lemma:
        """Discharge the hypotheses. A clause without witnesses holds whatever they are."""
        self.resolve(clause)
        literals = clause + negate_all(self._hypotheses)
        variables = free_variables(self._table, literals) if self._witnesses else []
        require(self._witnesses.isdisjoint(variables), "a witness is free in the conclusion")
        return Lemma(literals)


def instance(table: TermTable, lemma: Lemma, terms: dict[Term, Term]) -> Lemma:
    """What holds for all values holds for those of terms. Quantifiers are left untouched."""
    for variable, term in terms.items():
        require(isinstance(variable, Variable), "only a variable can be replaced")
        require(term.sort is variable.sort and not term.quantified, "a term does not fit")
    quantified = [literal for literal in lemma.literals if literal.quantified]
    require(set(terms).isdisjoint(free_variables(table, quantified)), "a quantifier would change")
    plain = substitute_all(table, [each for each in lemma.literals if not each.quantified], terms)
    return Lemma([literal for literal in plain if literal is not FALSE] + quantified)


def project(table: TermTable, lemma: Lemma, variable: Term, pivot: Term | None) -> Lemma:
    return Lemma(shadow(table, lemma.literals, variable, pivot))


def shadow(table: TermTable, clause: list[Term], variable: Term, pivot: Term | None) -> list[Term]:
    """A clause without `variable` that is false only where some value of it falsifies `clause`.

    The negated literals bound the variable. There is a value if each lower bound is below each
    upper one (Fourier and Motzkin); or if `pivot` is the tightest on its side, and is consistent
    with each opposite bound. With a disequality, each lower bound must be strictly below.
    """
    require(isinstance(variable, Variable) and variable.sort is REAL, "it takes a real variable")
    rest: list[Term] = []
    # The upper bounds come first, then the lower ones. Each is keyed by its literal.
    sides: tuple[dict[Term, tuple[Row, int]], dict[Term, tuple[Row, int]]] = ({}, {})
    has_disequality = False
    for literal in clause:
        atom = atom_of(literal)
        if not isinstance(atom, Constraint) or atom.branching or variable not in atom.args:
            rest.append(literal)
            continue
        row, relation = oriented(atom, atom is not literal)
        require(relation != EQ, "an equality calls for an instance")
        if relation == NE:
            has_disequality = True
        else:
            sides[int(row.coefficient(variable) > 0)][literal] = (row, relation)
    require(variable not in free_variables(table, rest), "the variable is in another literal")
    near, far = sides if pivot in sides[0] else (sides[1], sides[0])
    facts: list[tuple[Row, bool]] = []  # A fact is `row > 0` if its flag is set, else `row >= 0`.
    if pivot is not None:
        require(pivot in near, "the pivot is not a bound")
        tight, tight_relation = near[pivot]
        for literal, (row, relation) in near.items():
            if literal is not pivot:
                strict = relation == GT and tight_relation == GE
                facts.append((cancel(variable, row, tight), strict))
        near = {pivot: near[pivot]}
    for row, relation in near.values():
        for other, other_relation in far.values():
            strict = has_disequality or GT in (relation, other_relation)
            facts.append((cancel(variable, row, other), strict))
    rest += [negate(constraint(table, row, GT if strict else GE)) for row, strict in facts]
    return [literal for literal in dict.fromkeys(rest) if literal is not FALSE]


def require_refuted(lemma: Lemma, problem: Term) -> None:
    require(set(lemma.literals) <= {negate(problem)}, "the lemma does not refute the problem")


def require_satisfied(
    table: TermTable, lemma: Lemma, problem: Term, values: dict[Term, Value]
) -> None:
    """Under these values of variables, the problem is the only literal that can be true."""
    for variable, value in values.items():
        require(isinstance(variable, Variable) and variable.sort.admits(value), "a bad value")
    model = Model(table, values)
    for literal in lemma.literals:
        if literal is not problem:
            require(not literal.quantified and not model.holds(literal), "a literal is not false")
