"""Terms in infix notation, for people: `0 <= x < 3 and 2*y >= x + 1`."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import FALSE, TRUE, And, Iff, Ite, atom_of, negate
from mcsat.terms.linear import EQ, GE, GT, NE, Constraint, Sum, oriented
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import subterms
from qsma.smtlib.printer import sides, worth_naming
from qsma.smtlib.syntax import format_integer

_Piece = str | Term
_KEYWORDS: Final = ("true", "false", "not", "and", "or", "xor", "if", "then", "else", "where")
_SIGNS: Final = {GE: " >= ", GT: " > ", EQ: " = ", NE: " != "}
_MIRRORED: Final = {GE: " <= ", GT: " < ", EQ: " = ", NE: " != "}


def pretty(table: TermTable, term: Term) -> str:
    """`term` on one line. If sharing would make that huge, a `where` clause names the parts."""
    return _Writer(table).write(term)


def pretty_number(value: Rational) -> str:
    text = ("-" if value.numerator < 0 else "") + format_integer(abs(value.numerator))
    return text if value.denominator == 1 else f"{text}/{format_integer(value.denominator)}"


@final
class _Comparison:
    """A literal as `form >= bound` or the like, where `form` is the same for parallel ones."""

    def __init__(self, atom: Constraint, positive: bool) -> None:
        divisor = atom.row.content(0)
        self.row, self.relation = oriented(atom, positive)
        self.form = Row(atom.row.variables, atom.row.coefficients, 0).divided(divisor)
        self.bound = ratio(-atom.row.constant, divisor)
        self.is_lower = atom.relation != EQ and positive
        self.is_upper = atom.relation != EQ and not positive

    def key(self) -> tuple[object, ...]:
        return (*self.form.variables, *self.form.coefficients)


@final
class _Writer:
    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._names: dict[Term, str] = {}
        self._taken: dict[str, int] = {}  # each with the last suffix tried for it

    def write(self, root: Term) -> str:
        terms = subterms(self._table, [root])
        variables = free_variables(self._table, [root])  # first, so that they keep their names
        for term in terms:
            variables += term.bound if isinstance(term, Exists) else []
        for variable in variables:
            if variable not in self._names:
                self._names[variable] = self._fresh(variable.name)
        definitions: list[str] = []
        for term in worth_naming(terms):
            name = self._fresh(f"t{len(definitions) + 1}")
            definitions.append(f"{name} := {self._text(term)}")
            self._names[term] = name
        return self._text(root) + (" where " + "; ".join(definitions) if definitions else "")

    def _fresh(self, stem: str) -> str:
        if stem in _KEYWORDS or not _is_plain(stem):
            stem = f"|{stem}|"
        name = stem
        while name in self._taken:
            self._taken[stem] += 1
            name = f"{stem}!{self._taken[stem]}"
        self._taken[name] = 0
        return name

    def _text(self, root: Term) -> str:
        parts: list[str] = []
        stack: list[_Piece] = [root]
        while stack:
            self._table.budget.spend(1)
            piece = stack.pop()
            if isinstance(piece, str):
                parts.append(piece)
            elif piece in self._names:
                parts.append(self._names[piece])
            elif atom_of(piece) in self._names:
                parts.append("not " + self._names[atom_of(piece)])
            else:
                stack.extend(self._pieces(piece)[::-1])
        return "".join(parts)

    def _pieces(self, term: Term) -> list[_Piece]:
        """The outermost layer of `term`."""
        if term is TRUE or term is FALSE:
            return ["true" if term is TRUE else "false"]
        atom = atom_of(term)
        positive = atom is term
        if isinstance(atom, And):
            return self._junction(atom, positive)
        if isinstance(atom, Constraint):
            return self._comparison(_Comparison(atom, positive))
        if isinstance(atom, Iff):
            sign = " <=> " if positive else " xor "
            return [*self._enclosed(atom.args[0]), sign, *self._enclosed(atom.args[1])]
        if isinstance(atom, Exists):
            block = ", ".join([self._names[variable] for variable in atom.bound])
            body = atom.args[0]
            return [f"exists {block}. ", body] if positive else [f"forall {block}. ", negate(body)]
        if not positive:
            return ["not (", atom, ")"]
        if isinstance(atom, Ite):
            condition, then = self._branch(atom.args[0]), self._branch(atom.args[1])
            return ["if ", *condition, " then ", *then, " else ", atom.args[2]]
        assert isinstance(atom, Sum)
        return self._sum(atom.row, atom.denominator)

    def _enclosed(self, term: Term) -> list[_Piece]:
        return [term] if atom_of(term) in self._names else ["(", term, ")"]

    def _branch(self, term: Term) -> list[_Piece]:
        """`term`, in parentheses if it would otherwise reach as far to the right as it can."""
        is_open = isinstance(term, Ite) or isinstance(atom_of(term), Exists)
        return self._enclosed(term) if is_open else [term]

    def _junction(self, root: And, positive: bool) -> list[_Piece]:
        """Names first, then comparisons from the simplest, then the rest."""
        names: list[list[_Piece]] = []
        others: list[list[_Piece]] = []
        comparisons: list[_Comparison] = []
        stack = root.args[::-1]
        while stack:
            self._table.budget.spend(1)
            arg = stack.pop()
            operand, atom = arg if positive else negate(arg), atom_of(arg)
            if atom in self._names:
                names.append([operand])
            elif isinstance(arg, And):
                stack.extend(arg.args[::-1])
            elif isinstance(atom, Constraint):
                comparisons.append(_Comparison(atom, operand is atom))
            elif _is_interval(operand) and not any(atom_of(a) in self._names for a in atom.args):
                others.append([operand])
            else:
                others.append(["(", operand, ")"])
        comparisons.sort(key=_simplicity)
        if positive:
            middle = self._chained(comparisons)
        else:
            middle = [self._comparison(comparison) for comparison in comparisons]
        pieces: list[_Piece] = []
        for item in names + middle + others:
            pieces += [" and " if positive else " or ", *item]
        return pieces[1:]

    def _chained(self, comparisons: list[_Comparison]) -> list[list[_Piece]]:
        """Conjuncts, where a lower and an upper bound on the same form become one."""
        lowers = {c.key(): c for c in comparisons if c.is_lower}
        uppers = {c.key(): c for c in comparisons if c.is_upper}
        items: list[list[_Piece]] = []
        for comparison in comparisons:
            lower, upper = lowers.get(comparison.key()), uppers.get(comparison.key())
            if lower is None or upper is None or comparison not in (lower, upper):
                items.append(self._comparison(comparison))
            elif comparison is lower:
                start = pretty_number(lower.bound) + _MIRRORED[lower.relation]
                end = _MIRRORED[upper.relation] + pretty_number(upper.bound)
                items.append([start, *self._sum(lower.form, 1), end])
        return items

    def _comparison(self, comparison: _Comparison) -> list[_Piece]:
        relation = comparison.relation
        if len(comparison.form.variables) == 1:
            sign = _MIRRORED[relation] if comparison.is_upper else _SIGNS[relation]
            return [*self._sum(comparison.form, 1), sign, pretty_number(comparison.bound)]
        left, right = sides(comparison.row)
        if not left.variables or not right.variables:
            mirrored = not left.variables
        elif right.constant != 0:
            mirrored = right.constant < 0
        else:
            mirrored = len(left.variables) > len(right.variables)
        if mirrored:
            left, right = sides(comparison.row.scaled(-1))
        sign = _MIRRORED[relation] if mirrored else _SIGNS[relation]
        return [*self._sum(left, 1), sign, *self._sum(right, 1)]

    def _sum(self, row: Row, denominator: int) -> list[_Piece]:
        added: list[_Piece] = []
        subtracted: list[_Piece] = []
        for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
            factor = ratio(abs(coefficient), denominator)
            side = added if coefficient > 0 else subtracted
            side.append(" + " if coefficient > 0 else " - ")
            if factor.numerator != 1:
                side.append(format_integer(factor.numerator) + "*")
            side.extend([variable] if isinstance(variable, Variable) else self._enclosed(variable))
            if factor.denominator != 1:
                side.append("/" + format_integer(factor.denominator))
        constant: list[_Piece] = []
        if row.constant != 0 or not row.variables:
            size = pretty_number(ratio(abs(row.constant), denominator))
            constant = [" - " if row.constant < 0 else " + ", size]
        if added or row.constant < 0:
            pieces = added + subtracted + constant
        else:
            pieces = constant + subtracted  # 1 - x
        pieces[0] = "-" if pieces[0] == " - " else ""
        return pieces


def _simplicity(comparison: _Comparison) -> list[int]:
    variables = comparison.form.variables
    return [len(variables), *[variable.id for variable in variables], comparison.bound.floor()]


def _is_interval(term: Term) -> bool:
    """Whether `term` is written as one chain, such as `0 <= x < 3`."""
    if not isinstance(term, And) or len(term.args) != 2:
        return False
    first, second = atom_of(term.args[0]), atom_of(term.args[1])
    if not isinstance(first, Constraint) or not isinstance(second, Constraint):
        return False
    a, b = _Comparison(first, first is term.args[0]), _Comparison(second, second is term.args[1])
    return a.key() == b.key() and ((a.is_lower and b.is_upper) or (a.is_upper and b.is_lower))


def _is_plain(name: str) -> bool:
    """Whether `name` cannot be taken for a number or an expression."""
    rest = "".join([character for character in name if character not in "_.'!?@$#"])
    return name != "" and name[0] not in "0123456789." and (rest == "" or rest.isalnum())
