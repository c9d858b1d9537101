"""Winning strategies, for any alternation of quantifiers.

The blocks are visited from the outside in. Each gets a *region*: the values of its free variables
at which the winner relies on it. That is a union of the reasons that the game gives for its
verdicts there. A block of the winner's then gets witnesses for its region alone.
"""

from __future__ import annotations

from heapq import heappop, heappush

from mcsat.core.implicant import Implicant
from mcsat.hints import final
from mcsat.terms.boolean import BOOL, TRUE, atom_of, conjunction, disjunction, implies, negate
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import real_constant
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable, Value, Variable, term_id
from mcsat.terms.walk import QuantifierRewriter, substitute
from qsma.game.polarity import quantified_subformulas
from qsma.methods.instantiation.dependence import dependence
from qsma.methods.instantiation.relaxation import bounds
from qsma.queries.roles import Roles
from qsma.queries.witness import require_solution, witnesses_within
from qsma.solver.solver import Solver
from qsma.synthesis import loop
from qsma.synthesis.witnesses import any_term


@final
class WinningStrategy:
    def __init__(self, exists_wins: bool, constants: list[Variable]) -> None:
        self.exists_wins = exists_wins
        self.constants = constants
        self.terms: dict[Variable, Term] = {}  # Each variable of the winner has a term.
        # Each variable of the winner lies in the scope of these variables of the opponent.
        self.earlier: dict[Variable, list[Variable]] = {}
        self.opposing: list[Variable] = []  # These are all the variables of the opponent.

    def variables(self) -> list[Variable]:
        """The variables of both players: the constants, then the others in the order written."""
        bound = {*self.terms, *self.opposing}.difference(self.constants)
        return self.constants + sorted(bound, key=term_id)


@final
class _Demand:
    """What the winner needs of a block: that it is true if it is their own, and else false."""

    def __init__(self, block: Exists, is_own: bool, earlier: list[Variable]) -> None:
        self.block = block
        self.is_own = is_own
        self.earlier = earlier
        self.regions: list[Term] = []
        self.solver: Solver | None = None  # It asserts the block, and is made on first use.


def winning_strategy(solver: Solver, formula: Term, constants: list[Variable]) -> WinningStrategy:
    """`constants` are the first move of `exists`. With functions or arrays, the strategy must win
    whatever they are. `solver` asserts the recursive definitions, if there are any: `exists` wins
    only with constants for which they have a solution."""
    table, definitions = solver.table, solver.assertions()
    sufficient, necessary = bounds(table, formula) if has_uninterpreted(formula) else [formula] * 2
    if has_uninterpreted(sufficient) or has_uninterpreted(necessary):
        raise dependence(table, [formula])
    search = solver.sibling()
    model = search.check(assumptions=[*definitions, sufficient]).model
    is_settled = model is not None or (necessary is sufficient and not definitions)
    if not is_settled and search.check(None, [necessary]).holds:
        require_solution(solver, [necessary])
        raise dependence(table, [formula])
    reading = _Reading(solver, WinningStrategy(model is not None, constants))
    if model is None:
        reading.strategy.opposing += constants
        return reading.run(Roles(table).rewrite(negate(necessary)), TRUE, constants)
    first = {each: _constant(table, each, model.value(each)) for each in constants}
    return reading.run(Roles(table).rewrite(sufficient), reading.move(first, []), [])


@final
class _Reading:
    def __init__(self, solver: Solver, strategy: WinningStrategy) -> None:
        self.strategy = strategy
        self._solver = solver
        self._table = solver.table
        self._demands: dict[Term, _Demand] = {}
        self._queue: list[tuple[int, _Demand]] = []  # A block is newer than all those within it.

    def run(self, formula: Term, region: Term, earlier: list[Variable]) -> WinningStrategy:
        """`formula` holds throughout `region`."""
        self._rely_on(formula, region, earlier)
        while self._queue:
            demand = heappop(self._queue)[1]
            block, region = demand.block, disjunction(self._table, demand.regions)
            if demand.is_own:
                terms = self._witnesses(block, region)
                region = conjunction(self._table, [region, self.move(terms, demand.earlier)])
                self._rely_on(block.args[0], region, demand.earlier)
            else:
                self.strategy.opposing += block.bound
                self._rely_on(negate(block.args[0]), region, demand.earlier + block.bound)
        self.strategy.opposing.sort(key=term_id)
        self.strategy.terms = dict(sorted(self.strategy.terms.items(), key=lambda p: p[0].id))
        return self.strategy

    def _witnesses(self, block: Exists, region: Term) -> dict[Variable, Term]:
        """The body has no array or element of a declared sort left, so any value will do for those.
        Nothing denotes such an element, and then the variable gets no term."""
        plain = [each for each in block.bound if not is_uninterpreted(each.sort)]
        terms = witnesses_within(self._solver, region, plain, block.args[0])
        for variable in block.bound:
            if variable not in terms and (term := any_term(self._table, variable.sort)):
                terms[variable] = term
        return terms

    def move(self, terms: dict[Variable, Term], earlier: list[Variable]) -> Term:
        """Enter these terms, which may have earlier variables of the winner. Return the formula
        that the variables equal them."""
        table, known = self._table, self.strategy.terms
        moved: dict[Term, Term] = {
            each: known[each] for each in free_variables(table, [*terms.values()]) if each in known
        }
        for variable, term in terms.items():
            known[variable] = substitute(table, term, moved)
            self.strategy.earlier[variable] = earlier
        plain = [each for each in terms if not is_uninterpreted(each.sort)]
        return conjunction(table, [y.sort.equal(table, y, terms[y]) for y in plain])

    def _rely_on(self, formula: Term, region: Term, earlier: list[Variable]) -> None:
        """Widen the regions of the outermost blocks, until they make `formula` true in `region`."""
        table, demands, in_scope = self._table, list[_Demand](), set(earlier)
        for block, is_positive in quantified_subformulas(formula):
            if block not in self._demands:
                self._demands[block] = _Demand(block, is_positive, earlier)
                heappush(self._queue, (-block.id, self._demands[block]))
            demands.append(self._demands[block])
            demands[-1].earlier = [each for each in demands[-1].earlier if each in in_scope]
        if isinstance(atom_of(formula), Exists) and not region.branching:
            demands[0].regions.append(region)
        elif demands:
            proxies: dict[Term, Term] = {d.block: table.variable("block", BOOL) for d in demands}
            failure = negate(QuantifierRewriter(table, proxies.__getitem__).rewrite(formula))
            met = {proxies[d.block] if d.is_own else negate(proxies[d.block]): d for d in demands}
            self._cover(region, failure, met)

    def _cover(self, region: Term, failure: Term, met: dict[Term, _Demand]) -> None:
        """As in QSMA: a point at which the formula seems to fail has a wrong value for a block."""
        table, challenger = self._table, self._solver.sibling(region, failure)
        for literal, demand in met.items():
            challenger.add(implies(table, disjunction(table, demand.regions), literal))

        def learn(model: Model) -> list[Term]:
            for literal in Implicant(table, model, None).cover([failure]):
                doubted = met.get(negate(literal))
                if doubted is None:
                    continue
                doubted.solver = doubted.solver or self._solver.sibling(doubted.block)
                point: dict[Term, Value] = {each: model.value(each) for each in doubted.block.free}
                verdict = doubted.solver.check(point, wants_reason=True)
                if verdict.holds == doubted.is_own:
                    doubted.regions.append(verdict.reason)
                    return [implies(table, verdict.reason, negate(literal))]
            raise AssertionError("the winner loses within their region")

        loop.run(challenger.check, challenger.add, learn)


def _constant(table: TermTable, variable: Variable, value: Value) -> Term:
    if isinstance(value, Irrational):
        return real_constant(table, value)
    return variable.sort.constant(table, value)
