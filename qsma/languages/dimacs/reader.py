"""Text to a prefix and clauses. A variable is a positive number, and a literal a signed one."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.work.budget import Budget
from qsma.errors import InputError

_MOST_VARIABLES: Final = 2**31 - 1
_LONGEST_NUMBER: Final = 20  # This is in characters.
_HEADER: Final = "expected the header `p cnf VARIABLES CLAUSES`"


@final
class Block:
    def __init__(self, universal: bool, variables: list[int]) -> None:
        self.universal = universal
        self.variables = variables


@final
class Cnf:
    def __init__(self, variable_count: int, clause_count: int) -> None:
        self.variable_count = variable_count
        self.clause_count = clause_count
        self.is_quantified = False  # It is QDIMACS if it has a line of quantifiers.
        self.prefix: list[Block] = []  # The outermost is first. They alternate, and none is empty.
        self.clauses: list[list[int]] = []


@final
class _Line:
    def __init__(self, number: int, text: str) -> None:
        self.number = number
        self.text = text
        self.words = text.split()

    def error(self, cause: str, place: int = 0) -> InputError:
        """An error at the word with this index."""
        column = 0
        for word in self.words[:place]:
            column = self.text.index(word, column) + len(word)
        return InputError(cause, self.number, self.text.index(self.words[place], column) + 1)

    def integer(self, place: int) -> int:
        word = self.words[place]
        digits = word.removeprefix("-")
        if not (digits.isascii() and digits.isdigit()):
            raise self.error(f"expected a number, found {word[:_LONGEST_NUMBER]}", place)
        if len(word) > _LONGEST_NUMBER:
            raise self.error("this number is too large", place)
        return int(word)

    def literal(self, place: int, cnf: Cnf) -> int:
        literal = self.integer(place)
        if abs(literal) > cnf.variable_count:
            cause = f"variable {abs(literal)} is beyond the header's {cnf.variable_count}"
            raise self.error(cause, place)
        return literal


def read_cnf(text: str, budget: Budget) -> Cnf:
    """The counts of the header are enforced: a file that was cut short could get a wrong answer.

    Variables that no quantifier binds join an outermost existential block.
    """
    cnf: Cnf | None = None
    header = last = _Line(1, "")
    bound: set[int] = set()
    clause: list[int] = []
    for number, content in enumerate(text.rstrip("\x1a").split("\n"), 1):
        line = _Line(number, content)
        budget.spend(1 + len(line.words))
        if not line.words or line.words[0].startswith("c"):
            continue
        if line.words[0] == "%":  # SATLIB's files end with this line.
            break
        last = line
        if cnf is None:
            cnf, header = _read_header(line), line
        elif line.words[0] == "a" or line.words[0] == "e":
            if cnf.clauses or clause:
                raise line.error("a quantifier must come before the clauses")
            _read_block(line, cnf, bound)
        else:
            clause = _read_clauses(line, cnf, clause)
    if cnf is None:
        raise InputError(_HEADER, text.rstrip().count("\n") + 1, 1)
    if clause:
        raise last.error("the last clause does not end with 0", len(last.words) - 1)
    if len(cnf.clauses) < cnf.clause_count:
        cause = f"the header says {cnf.clause_count} clauses, and the file has {len(cnf.clauses)}"
        raise header.error(cause, 3)
    free = sorted({abs(literal) for each in cnf.clauses for literal in each} - bound)
    if cnf.prefix and not cnf.prefix[0].universal:
        cnf.prefix[0].variables += free
    elif free:
        cnf.prefix.insert(0, Block(False, free))
    return cnf


def _read_header(line: _Line) -> Cnf:
    if line.words[0] == "p" and len(line.words) > 1 and line.words[1] != "cnf":
        raise line.error(f"the format {line.words[1][:20]} is not supported, only cnf", 1)
    if line.words[0] != "p" or len(line.words) != 4:
        raise line.error(_HEADER)
    for place in (2, 3):
        if not 0 <= line.integer(place) <= _MOST_VARIABLES:
            raise line.error(f"a count must be from 0 to {_MOST_VARIABLES}", place)
    return Cnf(line.integer(2), line.integer(3))


def _read_block(line: _Line, cnf: Cnf, bound: set[int]) -> None:
    cnf.is_quantified = True
    universal, last = line.words[0] == "a", len(line.words) - 1
    if line.words[last] != "0":
        raise line.error("a line of quantified variables must end with 0", last)
    for place in range(1, last):
        variable = line.literal(place, cnf)
        if variable <= 0:
            raise line.error("a quantified variable must be positive", place)
        if variable in bound:
            raise line.error(f"variable {variable} is quantified twice", place)
        bound.add(variable)
        if not cnf.prefix or cnf.prefix[-1].universal != universal:
            cnf.prefix.append(Block(universal, []))
        cnf.prefix[-1].variables.append(variable)


def _read_clauses(line: _Line, cnf: Cnf, clause: list[int]) -> list[int]:
    """Go on with `clause`, as one may span lines. Return the clause that is still open."""
    for place in range(len(line.words)):
        literal = line.literal(place, cnf)
        if len(cnf.clauses) == cnf.clause_count:
            raise line.error(f"this clause is beyond the header's {cnf.clause_count}", place)
        if literal != 0:
            clause.append(literal)
        else:
            cnf.clauses.append(clause)
            clause = []
    return clause
