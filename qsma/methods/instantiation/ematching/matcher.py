"""E-matching (de Moura and Bjørner, CADE 2007), as a join of the applications in a pattern (Zhang
and others, POPL 2022). A round looks only for the matches that use a vertex which has changed."""

from __future__ import annotations

from mcsat.hints import Callable, final, i64
from mcsat.terms.term import Term
from mcsat.terms.walk import substitute, subterms
from qsma.methods.instantiation.ematching.egraph import EGraph, Vertex
from qsma.methods.instantiation.ematching.patterns import Pattern
from qsma.methods.instantiation.offsets import inverse, is_invertible, is_sum

# A report gets a vertex for each variable and the matched applications, and says whether to go on.
Report = Callable[[list[Vertex], list[Vertex]], bool]


@final
class _Call:
    """An application in a pattern. Its result and its arguments are numbers of registers."""

    def __init__(self, symbol: int, result: int, args: list[int]) -> None:
        self.symbol = symbol
        self.result = result
        self.args = args


@final
class _Step:
    """Matches one call, given that the registers in `filled` have vertices. It adds its own."""

    def __init__(self, call: _Call, filled: set[int], is_old: bool) -> None:
        self.symbol: i64 = call.symbol
        self.is_old = is_old  # It skips changed vertices, as another plan starts with them.
        self.anchors = [each for each in call.args if each in filled]
        self.has_class = call.result in filled  # An earlier step has fixed the class of its result.
        self.result: i64 = call.result
        self.args = call.args
        self.fills: list[bool] = []  # This says of each argument whether its register is empty.
        for register in call.args:
            self.fills.append(register not in filled)
            filled.add(register)
        self.fills_result = call.result not in filled
        filled.add(call.result)


@final
class Trigger:
    """A pattern, compiled. Each of its subterms has a register, which a match fills."""

    def __init__(self, graph: EGraph, pattern: Pattern, variables: list[Term], bound: set[Term]):
        """It reports `variables`, which are among the `bound` ones."""
        self.cost = pattern.cost
        self.since: i64 = 0  # It has reported all matches up to this round.
        self._graph = graph
        self._variables = variables
        self._register_of: dict[Term, int] = {}
        self._calls: list[_Call] = []
        self._ground: list[Term] = []
        self._offsets: list[Term] = []  # These are sums of variables and ground terms.
        self._open = set(bound)  # These subterms have bound variables.
        for term in pattern.terms:
            self._compile(term)
        self._places = [self._register_of.get(each, -1) for each in variables]
        self._registers = [graph.true] * len(self._register_of)
        self._matched = [graph.true] * len(self._calls)
        self._plans: dict[int, list[_Step]] = {}  # A key is the call that a plan starts with.
        self._work: i64 = 0  # This search may try so many more candidates.

    def search(self, report: Report, work: int) -> bool:
        """Report the matches that are new. Return whether it got to the end.

        A match that arises only because a ground term of the pattern has joined another class uses
        no changed vertex. It is found when `since` is next reset to 0.
        """
        graph, calls = self._graph, self._calls
        rarest, latest = 0, 0
        for place in range(len(calls)):
            count = len(graph.applications[calls[place].symbol])
            if count == 0:
                return True
            if count < len(graph.applications[calls[rarest].symbol]):
                rarest = place
            latest = max(latest, graph.latest[calls[place].symbol])
        if latest <= self.since or not self._fill_ground():
            return True
        self._work = work
        is_done = True
        for place in range(len(calls)):
            has_news = graph.latest[calls[place].symbol] > self.since
            if is_done and (has_news if self.since > 0 else place == rarest):
                is_done = self._join(self._plan(place), 0, report)
        graph.table.budget.spend(1 + ((work - self._work) >> 3))
        if is_done:
            self.since = graph.round
        return is_done

    def _compile(self, term: Term) -> None:
        if term in self._register_of:
            return
        operands, args = self._graph.operands(term), list[int]()
        if term not in self._open and not self._has_variables(term):
            self._ground.append(term)
        elif is_sum(term) and not any(each.args and each in self._open for each in operands):
            self._offsets.append(term)
        else:
            for each in operands:
                self._compile(each)
                args.append(self._register_of[each])
        register = self._register_of[term] = len(self._register_of)
        if args:
            self._calls.append(_Call(self._graph.symbol(term), register, args))

    def _has_variables(self, root: Term) -> bool:
        for term in subterms(self._graph.table, [root]):
            if not self._open.isdisjoint(term.args):
                self._open.add(term)
        return root in self._open

    def _plan(self, first: int) -> list[_Step]:
        """An order of the calls, in which each is as constrained as can be by those before it."""
        plan = self._plans.get(first)
        if plan is None:
            calls, filled = self._calls, {self._register_of[each] for each in self._ground}
            plan = self._plans[first] = [_Step(calls[first], filled, False)]
            left = [place for place in range(len(calls)) if place != first]
            while left:
                scores = [_constraints(calls[place], filled) for place in left]
                place = left.pop(scores.index(max(scores)))
                plan.append(_Step(calls[place], filled, place < first))
        return plan

    def _fill_ground(self) -> bool:
        for term in self._ground:
            vertex = self._graph.find(term)
            if vertex is None:
                return False
            self._registers[self._register_of[term]] = vertex
        return True

    def _join(self, plan: list[_Step], depth: i64, report: Report) -> bool:
        if depth == len(plan):
            self._work -= 20
            binding = self._binding()
            return binding is None or report(binding, self._matched)
        step, registers, since = plan[depth], self._registers, self.since
        candidates = self._graph.applications[step.symbol]
        if step.has_class and len(registers[step.result].root.members) < len(candidates):
            candidates = registers[step.result].root.members
        for anchor in step.anchors:
            if len(registers[anchor].root.parents) < len(candidates):
                candidates = registers[anchor].root.parents
        self._work -= len(candidates)
        for vertex in candidates:
            if vertex.symbol != step.symbol:
                continue
            is_new = vertex.changed > since
            if (depth == 0 and not is_new) or (step.is_old and is_new and since > 0):
                continue
            if _unify(step, vertex, registers):
                self._matched[depth] = vertex
                if not self._join(plan, depth + 1, report) or self._work < 0:
                    return False
        return True

    def _binding(self) -> list[Vertex] | None:
        registers = self._registers
        if not self._offsets:
            return [registers[place] for place in self._places]
        graph, table = self._graph, self._graph.table
        self._work -= 100
        found = {
            t: registers[r] for t, r in self._register_of.items() if not t.args and t in self._open
        }
        for offset in self._offsets:
            target = registers[self._register_of[offset]]
            unknown = [each for each in offset.args if each in self._open and each not in found]
            terms = {variable: vertex.term for variable, vertex in found.items()}
            if not unknown:
                value = substitute(table, offset, terms)
                if value is not target.term and graph.find(value) is not target.root:
                    return None
                continue
            if len(unknown) > 1 or not is_invertible(offset, unknown[0]):
                return None
            solution = inverse(table, offset, unknown[0], target.term)
            assert solution is not None
            solution = substitute(table, solution, terms)
            found[unknown[0]] = graph.vertex(solution, target.generation + 1, target.level)
        return [found[each] for each in self._variables]


def _constraints(call: _Call, filled: set[int]) -> int:
    known = sum([each in filled for each in call.args])
    return 3 * (call.result in filled) + 2 * known + 10 * (known == len(call.args))


def _unify(step: _Step, vertex: Vertex, registers: list[Vertex]) -> bool:
    args = vertex.args
    for place in range(len(args)):
        register = step.args[place]
        if step.fills[place]:
            registers[register] = args[place]
        elif registers[register].root is not args[place].root:
            return False
    if step.fills_result:
        registers[step.result] = vertex
    return registers[step.result].root is vertex.root
