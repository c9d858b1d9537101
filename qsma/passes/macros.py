"""Finds the axioms that only define a function: `forall x. f(x) = body`."""

from __future__ import annotations

from mcsat.hints import Callable, final
from mcsat.terms.boolean import BOOL, Ite, atom_of, conjunction, conjuncts, ite, negate, negate_all
from mcsat.terms.definitions import Definition, Expansion, define_functions
from mcsat.terms.equations import solved
from mcsat.terms.functions import APPLY, DeclaredSort, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import is_by_zero
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Term, TermTable, term_id
from mcsat.terms.walk import subterms_where
from mcsat.work.caps import MOST_TRIED
from qsma.passes.admissibility import Admissibility
from qsma.passes.base import Pass


@final
class Definitions(Pass):
    """A *macro* is not recursive, and is expanded. A recursive definition is unfolded on demand, if
    `is_valid` proves that some function satisfies it. Any other axiom stays.

    Without `is_valid` there are only macros. If it `prefers_tables`, an axiom also stays if a
    finite table can satisfy it, as that is the simpler model.
    """

    def __init__(
        self, table: TermTable, is_valid: Callable[[Term], bool] | None, prefers_tables: bool
    ) -> None:
        super().__init__(table, "definitions")
        self.recursive_axioms: list[Term] = []
        self.macros: dict[Term, Definition] = {}  # The keys are symbols.
        self.recursive: dict[Term, Definition] = {}
        self.defining: list[bool] = []  # This says of each formula whether it had a definition.
        self._is_valid = is_valid
        self._prefers_tables = prefers_tables

    def apply(self, formulas: list[Term]) -> list[Term]:
        table, is_valid, axioms = self.table, self._is_valid, set[Term]()
        found = _candidates(table, [each for formula in formulas for each in conjuncts(formula)])
        for group in _in_order(table, list(found)):
            expansion = Expansion(table, self.macros)
            for each in group:
                each.body = expansion.rewrite(each.body)
                each.find_calls(table, {d.symbol for d in group}, set(self.recursive))
            if self._prefers_tables and all(_is_tabular(table, each) for each in group):
                continue
            if group[0].is_recursive:
                if is_valid is None or not Admissibility(table, group, is_valid).holds():
                    continue
                self.recursive_axioms += [found[each] for each in group]
            for each in group:
                (self.recursive if each.is_recursive else self.macros)[each.symbol] = each
                axioms.add(found[each])
        self.defining = [not axioms.isdisjoint(conjuncts(each)) for each in formulas]
        if not axioms:
            return formulas
        expansion = Expansion(table, self.macros)
        self.recursive_axioms = [expansion.rewrite(each) for each in self.recursive_axioms]
        rests = [[each for each in conjuncts(f) if each not in axioms] for f in formulas]
        return [expansion.rewrite(conjunction(table, each)) for each in rests]

    def restore(self, model: Model) -> Model:
        define_functions(self.table, model, [*self.recursive.values(), *self.macros.values()])
        return model


def _candidates(table: TermTable, axioms: list[Term]) -> dict[Definition, Term]:
    """At most one definition for each function, with its axiom. Of an axiom that could define
    several, as `f(x) = g(x)` can, the function that was declared last is tried first."""
    choices = [(_readings(table, axiom), axiom) for axiom in axioms if axiom.quantified]
    found: dict[Definition, Term] = {}
    defined: set[Term] = set()
    for readings, axiom in sorted(choices, key=lambda choice: len(choice[0])):
        open_readings = [each for each in readings if each.symbol not in defined]
        if open_readings:
            chosen = max(open_readings, key=lambda each: each.symbol.id)
            defined.add(chosen.symbol)
            found[chosen] = axiom
    return found


def _readings(table: TermTable, axiom: Term) -> list[Definition]:
    block = atom_of(axiom)
    if block is axiom or not isinstance(block, Exists) or block.args[0].quantified:
        return []
    body = negate(block.args[0])
    used = set(block.bound).intersection(free_variables(table, [body]))
    first = body
    while isinstance(atom_of(first), Ite):
        first = atom_of(first).args[1]
    readings: list[Definition] = []
    for call in [atom_of(first), *atom_of(first).args]:
        parameters = call.args[1:]
        if call.operator is not APPLY or is_by_zero(call.args[0]):
            continue
        if len(parameters) == len(used) and used == set(parameters):
            result = _by_cases(table, body, call)
            if result is not None:
                readings.append(Definition(call.args[0], parameters, result))
    return readings


def _by_cases(table: TermTable, formula: Term, call: Term) -> Term | None:
    """A term t such that `formula` says `call = t`. It may say so in each branch of an `ite`."""
    results: dict[Term, Term] = {}
    stack = [formula]
    while stack:
        table.budget.spend(1)
        literal, atom = stack[-1], atom_of(stack[-1])
        if not isinstance(atom, Ite):
            is_side = call is atom or call in atom.args
            result = solved(table, atom, atom is literal, call) if is_side else None
            if result is None:
                return None
            results[stack.pop()] = result
            continue
        branches = atom.args[1:] if atom is literal else negate_all(atom.args[1:])
        missing = [each for each in branches if each not in results]
        stack.extend(missing)
        if not missing:
            results[stack.pop()] = ite(table, atom.args[0], *[results[each] for each in branches])
    return results[formula]


def _in_order(table: TermTable, definitions: list[Definition]) -> list[list[Definition]]:
    """The groups of mutual recursion, each after those that it calls. Sets `is_recursive`."""
    by_symbol = {each.symbol: each for each in definitions}
    callees = {
        each.symbol: [v for v in free_variables(table, [each.body]) if v in by_symbol]
        for each in definitions
    }
    groups: dict[frozenset[Term], list[Definition]] = {}  # A key is all that a group reaches.
    for symbol in sorted(by_symbol, key=term_id):
        reached: set[Term] = set()
        queue = [symbol]
        for each in queue:
            table.budget.spend(1)
            queue += [callee for callee in callees[each] if callee not in reached]
            reached.update(callees[each])
        by_symbol[symbol].is_recursive = symbol in reached
        groups.setdefault(frozenset(reached | {symbol}), []).append(by_symbol[symbol])
    return [groups[reach] for reach in sorted(groups, key=len)]


def _is_tabular(table: TermTable, definition: Definition) -> bool:
    """Whether the body only passes its larger parameters on, or tests them for a value."""
    large = {
        each
        for each in definition.parameters
        if not isinstance(each.sort, DeclaredSort) and not 0 < each.sort.size({}) <= MOST_TRIED
    }

    def is_computed(term: Term) -> bool:
        if term.operator is APPLY or (term.operator.name == "select" and not term.args[0].args):
            return False
        tested = [arg for arg in term.args if arg in large] if term.sort is BOOL else []
        if len(tested) != 1 or is_uninterpreted(tested[0].sort):
            return True
        value = term.solved_for(table, True, tested[0])
        return value is None or not large.isdisjoint(free_variables(table, [value]))

    return not definition.calls and large.isdisjoint(
        subterms_where(table, definition.body, is_computed)
    )
