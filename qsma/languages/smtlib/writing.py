"""What the SMT-LIB and infix printers share: fresh names, and printing without recursion."""

from __future__ import annotations

from mcsat.hints import Callable, Final
from mcsat.terms.boolean import atom_of
from mcsat.terms.nonlinear import Quotient
from mcsat.terms.quantifier import free_variables
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, Variable

Piece = str | Term | Row  # A term or a row is yet to be printed, a row as an integer sum.
# A term is written out in full unless that makes it this many times the size of its DAG.
TOLERATED_GROWTH: Final = 6


class Notation:
    """Prints a term from the outside in. A subclass says how to write one operator, in `layer`."""

    def __init__(self, table: TermTable) -> None:
        self.table = table
        self._taken: dict[str, int] = {}  # Each name maps to the last suffix tried for it.

    def layer(self, piece: Term | Row, names: dict[Term, str]) -> list[Piece]:
        """The text of the top operator, around its operands. `piece` is not in `names`, but if it
        is a negation, its atom may be."""
        raise NotImplementedError

    def reserve(self, names: list[str]) -> None:
        """Give out none of `names` from now on."""
        for name in names:
            self._taken.setdefault(name, 0)

    def fresh(self, stem: str) -> str:
        name = stem
        while name in self._taken:
            self._taken[stem] += 1
            name = f"{stem}!{self._taken[stem]}"
        self._taken[name] = 0
        return name

    def text(self, root: Term, names: dict[Term, str]) -> str:
        parts: list[str] = []
        stack: list[Piece] = [root]
        while stack:
            self.table.budget.spend(1)
            piece = stack.pop()
            if isinstance(piece, str):
                parts.append(piece)
            elif isinstance(piece, Term) and piece in names:
                parts.append(names[piece])
            else:
                stack.extend(self.layer(piece, names)[::-1])
        return "".join(parts)


def name_apart(variables: list[Variable], is_taken: Callable[[str], bool]) -> None:
    """Rename bound variables so that they differ outside their scopes: y, y!1, y!2, and so on."""
    taken = {variable.name for variable in variables}
    suffixes: dict[str, int] = {}
    for variable in variables:
        stem = variable.name
        if stem in suffixes:
            while variable.name in taken or is_taken(variable.name):
                suffixes[stem] += 1
                variable.name = f"{stem}!{suffixes[stem]}"
            taken.add(variable.name)
        suffixes.setdefault(stem, 0)


def named_variables(table: TermTable, root: Term) -> list[Variable]:
    """The free variables that are printed by name. Those that no table has numbered are part of an
    operator: they give the value of a division by zero, or of a misapplied selector."""
    return [variable for variable in free_variables(table, [root]) if variable.id > 0]


def joined(items: list[Term], separator: str) -> list[Piece]:
    return joined_lists([[item] for item in items], separator)


def joined_lists(items: list[list[Piece]], separator: str) -> list[Piece]:
    pieces: list[Piece] = []
    for item in items:
        pieces += [separator, *item]
    return pieces[1:]


def worth_naming(terms: list[Term]) -> list[Term]:
    """The shared subterms to write once and refer to by name. `terms` lists arguments first."""
    limit = TOLERATED_GROWTH * sum(1 + len(term.args) for term in terms)
    sizes: dict[Term, int] = {}
    uses: dict[Term, int] = {}
    for term in terms:
        # A quotient is written with a test for zero, so its divisor appears twice.
        written = [*term.args, term.args[1]] if isinstance(term, Quotient) else term.args
        sizes[term] = min(limit, 1 + sum(sizes[arg] for arg in written))
        for arg in written if atom_of(term) is term else []:
            uses[atom_of(arg)] = uses.get(atom_of(arg), 0) + 1
    if sizes[terms[-1]] < limit:
        return []
    return [term for term in terms if term.args and uses.get(term, 0) > 1]
