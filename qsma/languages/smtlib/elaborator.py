"""S-expressions to sort-checked terms."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, conjunction
from mcsat.terms.functions import EqualitySort, has_uninterpreted
from mcsat.terms.linear import REAL
from mcsat.terms.quantifier import annotated, exists, forall, free_variables
from mcsat.terms.term import Sort, Term, TermTable, Variable
from qsma.errors import InputError
from qsma.languages.smtlib.library import indexed
from qsma.languages.smtlib.names import Names
from qsma.languages.smtlib.operators import OPERATORS, Application, common_sort
from qsma.languages.smtlib.symbols import Definition, Symbols
from qsma.languages.smtlib.syntax import (
    BITS,
    DECIMAL,
    KEYWORD,
    LIST,
    NUMERAL,
    STRING,
    SYMBOL,
    Expr,
    quote_symbol,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.languages.smtlib.matching import Match

# The steps of the walk. Each but the first finds the terms that it needs on the value stack.
_ENTER: Final = 0
_APPLY: Final = 1
_BIND_LET: Final = 2
_LEAVE_LET: Final = 3
_QUANTIFY: Final = 4
_ANNOTATE: Final = 5
_ASCRIBE: Final = 6  # This step ends `(as term sort)`.
_TAKE_ROOT: Final = 7  # This step ends `(root-obj polynomial index)`.
_ABSTRACT: Final = 8  # This step ends `(lambda ((name sort)) term)`.
_START_MATCH: Final = 9
_ENTER_CASE: Final = 10
_LEAVE_CASE: Final = 11
_END_MATCH: Final = 12
_BINDERS: Final = ("let", "forall", "exists")
_OTHER_BINDERS: Final = ("!", "lambda", "match", "root-obj")
_MANY_DISTINCT: Final = 100  # A `distinct` of fewer terms is better solved pair by pair.


@final
class _Block:
    """A quantifier whose body is being read."""

    def __init__(self, variables: list[Variable], line: int) -> None:
        self.variables = variables
        self.name = f"line-{line}"  # A `:qid` replaces this name.
        self.patterns: list[list[Term]] = []


@final
class Elaborator:
    """Builds the terms of one command. Their `:named` labels take effect only at `commit`."""

    def __init__(self, table: TermTable, symbols: Symbols) -> None:
        self._table = table
        self._symbols = symbols
        self._names = Names(table, symbols)
        self._scopes = self._names.scopes
        self.labels = self._names.labels
        self._bound: set[Variable] = set()  # It keeps variables whose scope has ended, too.
        self._blocks: list[_Block] = []  # These binders enclose the term being read.
        self._matches: list[Match] = []  # These matches enclose the term being read.
        self._steps: list[int] = []
        self._exprs: list[Expr] = []  # Each step has its expression at the same index.
        self._values: list[Term] = []

    def term(self, expr: Expr, sort: Sort | None = None) -> Term:
        term = self._walk(expr)
        if sort is None:
            return self._reduced(expr, self._names.numerals.standing_alone(expr, term))
        return self._reduced(expr, self._coerced(expr, term, sort))

    def body(self, expr: Expr, sort: Sort) -> Term:
        """The body of a macro. It may be a `lambda`, which is reduced where the macro is used."""
        return self._coerced(expr, self._walk(expr), sort)

    def term_or_function(self, expr: Expr) -> Term:
        """A term, or the function that the bare name of a declared or recursive one denotes."""
        meanings = self._symbols.functions.get(expr.text, []) if expr.is_symbol() else []
        if len(meanings) == 1 and meanings[0].domain and not meanings[0].parameters:
            return meanings[0].body
        return self.term(expr)

    def assertion(self, expr: Expr) -> Term | list[Term]:
        """A formula to assert; or, if it says that many plain terms are distinct, those terms."""
        items = expr.items
        if len(items) <= _MANY_DISTINCT or items[0].kind != SYMBOL or items[0].text != "distinct":
            return self.formula(expr)
        args = [self._reduced(item, self._walk(item)) for item in items[1:]]
        is_plain = self._symbols.abstract_values is None and not any(a.quantified for a in args)
        if not is_plain or "distinct" in self._symbols.functions:
            return self.with_axioms(self._coerced(expr, self._apply(expr, args), BOOL))
        return Application(self._table, self._names.numerals, expr, args).compared().all_of(None, 1)

    def _walk(self, expr: Expr) -> Term:
        self._schedule(_ENTER, expr)
        while self._steps:
            self._table.budget.spend(1)
            step, item = self._steps.pop(), self._exprs.pop()
            if step == _ENTER:
                self._enter(item)
            elif step == _APPLY:
                self._values.append(self._apply(item, self._take(len(item.items) - 1)))
            elif step == _BIND_LET:
                bindings = item.items[1].items
                self._bind(bindings, self._take(len(bindings)))
            elif step == _LEAVE_LET:
                self._unbind(item.items[1].items)
                self._names.numerals.inherit(item, item.items[2])
            elif step == _QUANTIFY:
                self._quantify(item)
            elif step == _ANNOTATE:
                self._annotate(item, self._values[-1])
            elif step == _TAKE_ROOT:
                from qsma.languages.smtlib.roots import read_root  # for a quick start

                self._names.in_root = False
                polynomial = self._coerced(item.items[1], self._values.pop(), REAL)
                unknown = self._scopes["x"].pop()[1]
                self._values.append(read_root(self._table, item, unknown, polynomial))
            elif step == _ABSTRACT:
                self._values.append(self._lambda(item))
            elif step >= _START_MATCH:
                self._match(step, item)
            else:
                ascribed = self._symbols.sort(item.items[2])
                self._values.append(self._coerced(item, self._values.pop(), ascribed))
        return self._values.pop()

    def formula(self, expr: Expr) -> Term:
        """A formula to assert or to assume."""
        return self.with_axioms(self.term(expr, BOOL))

    def with_axioms(self, formula: Term) -> Term:
        """`formula`, conjoined with the axioms that make its abstract values distinct."""
        values = self._symbols.abstract_values
        if values is None or not has_uninterpreted(formula):
            return formula
        return conjunction(self._table, [formula, values.axioms(formula)])

    def objective(self, expr: Expr) -> Term:
        term = self.term(expr)
        if isinstance(term.sort, EqualitySort):
            name = term.sort.name
            raise expr.error(f"a term of sort {name} cannot be optimised: it has no order")
        self._require_no_abstract_value(expr, term)
        return self._coerced(expr, term, REAL) if term.sort is BOOL else self.over_reals(term)

    def soft_constraint(self, expr: Expr) -> Term:
        term = self.term(expr, BOOL)
        self._require_no_abstract_value(expr, term)
        return term

    def _require_no_abstract_value(self, expr: Expr, objective: Term) -> None:
        values = self._symbols.abstract_values
        if values is not None and values.among([objective]):
            raise expr.unsupported("an abstract value in an objective")

    def over_reals(self, term: Term) -> Term:
        """The `Real` version of `term`, if it is a numeral term that has one; or else `term`."""
        return self._names.numerals.preferring_reals([term])[0]

    def bind_variables(self, declarations: Expr) -> list[Variable]:
        """Bring `((name sort) ...)` into scope, as new variables."""
        pairs = _pairs(declarations, "(name sort)")
        variables = [
            self._table.variable(pair.items[0].text, self._symbols.sort(pair.items[1]))
            for pair in pairs
        ]
        self._bind(pairs, list(variables))
        self._bound.update(variables)
        return variables

    def commit(self) -> None:
        for name, (written, term) in self.labels.items():
            definition = Definition([], term, "named")
            if self._names.numerals.has(written):
                definition.over_reals = self._names.numerals.as_real(term)
            self._symbols.define(name, definition)

    def _coerced(self, expr: Expr, term: Term, sort: Sort) -> Term:
        coerced = self._names.numerals.coerced(term, sort)
        if coerced is None:
            raise expr.error(f"this term has sort {term.sort.name}, but {sort.name} is expected")
        return coerced

    def _schedule(self, step: int, expr: Expr) -> None:
        self._steps.append(step)
        self._exprs.append(expr)

    def _take(self, count: int) -> list[Term]:
        start = len(self._values) - count
        taken = self._values[start:]
        del self._values[start:]
        return taken

    def _enter(self, expr: Expr) -> None:
        if expr.kind != LIST:
            self._values.append(self._leaf(expr))
            return
        items = expr.items
        if not items:
            raise expr.error("expected a term, found ()")
        word = items[0].text if items[0].kind == SYMBOL else ""
        if len(items) == 3 and _is_binding_list(items[1]) and word not in _BINDERS:
            self._reject_misspelt_binder(items[0])
        if word in OPERATORS or not self._enter_special_form(word, expr):
            self._schedule(_APPLY, expr)
            for index in range(len(items) - 1, 0, -1):
                self._schedule(_ENTER, items[index])

    def _reject_misspelt_binder(self, head: Expr) -> None:
        """Report `(forall ((x Int)) ...)` with a typo at its head, and not at its variables."""
        name = head.text
        if head.kind == SYMBOL and name not in OPERATORS and name not in self._symbols.functions:
            from qsma.languages.smtlib.spelling import suggestion  # for a quick start

            if hint := suggestion(name, [], list(_BINDERS)):
                raise head.error(f"unknown name {head.brief()}{hint}")

    def _enter_special_form(self, word: str, expr: Expr) -> bool:
        if word == "let":
            bindings, body = expr.arguments(2, "(let ((name term) ...) term)")
            self._schedule(_LEAVE_LET, expr)
            self._schedule(_ENTER, body)
            self._schedule(_BIND_LET, expr)  # It follows all the terms, as `let` is parallel.
            for pair in reversed(_pairs(bindings, "(name term)")):
                self._schedule(_ENTER, pair.items[1])
        elif word == "forall" or word == "exists":
            chain = _quantifier_chain(expr)
            variables = [v for link in chain for v in self.bind_variables(link.items[1])]
            self._blocks.append(_Block(variables, expr.line))
            self._schedule(_QUANTIFY, expr)
            self._schedule(_ENTER, chain[-1].items[2])
        elif word == "!":
            if len(expr.items) < 3:
                raise expr.error("expected (! term attribute ...)")
            self._schedule(_ANNOTATE, expr)
            self._schedule(_ENTER, expr.items[1])
        elif word == "as" and expr.arguments(2, "(as name sort)")[0].is_symbol():
            name, sort = expr.items[1], self._symbols.sort(expr.items[2])
            self._values.append(self._coerced(expr, self._names.constant(name, sort), sort))
        elif word == "as":
            self._schedule(_ASCRIBE, expr)
            self._schedule(_ENTER, expr.items[1])
        elif word == "root-obj" and not self._symbols.has_function(word):
            self._names.in_root = True
            self._schedule(_TAKE_ROOT, expr)
            self._schedule(_ENTER, expr.arguments(2, "(root-obj polynomial numeral)")[0])
            self._scopes.setdefault("x", []).append((expr, self._table.variable("x", REAL)))
        elif word == "_" and len(expr.items) > 1 and _is_word_numeral(expr.items[1].text):
            self._values.append(self._word_literal(expr))
        elif word == "match":
            subject, cases = expr.arguments(2, "(match term ((pattern term) ...))")
            self._schedule(_END_MATCH, expr)
            for case in reversed(cases.elements()):
                self._schedule(_ENTER_CASE, case)
            self._schedule(_START_MATCH, expr)
            self._schedule(_ENTER, subject)
        elif word == "lambda":
            declarations, body = expr.arguments(2, "(lambda ((name sort)) term)")
            if len(declarations.elements()) != 1:
                raise expr.unsupported("a lambda that has not exactly one variable")
            self._blocks.append(_Block(self.bind_variables(declarations), expr.line))
            self._schedule(_ABSTRACT, expr)
            self._schedule(_ENTER, body)
        elif word == "_":
            raise expr.unsupported(expr.brief())
        else:
            return False
        return True

    def _match(self, step: int, expr: Expr) -> None:
        from qsma.languages.smtlib.matching import Match  # for a quick start

        if step == _START_MATCH:
            self._matches.append(Match(self._table, expr, self._values.pop()))
        elif step == _ENTER_CASE:
            terms = self._matches[-1].enter(expr)
            for name, term in zip(self._matches[-1].names, terms, strict=True):
                self._scopes.setdefault(name, []).append((expr, term))
            self._schedule(_LEAVE_CASE, expr)
            self._schedule(_ENTER, expr.items[1])
        elif step == _LEAVE_CASE:
            for name in self._matches[-1].names:
                self._scopes[name].pop()
        else:
            cases = expr.items[2].items
            bodies = self._take(len(cases))
            sort = common_sort(bodies) if bodies else BOOL
            bodies = [self._coerced(cases[i].items[1], bodies[i], sort) for i in range(len(cases))]
            self._values.append(self._matches.pop().result(bodies))

    def _leaf(self, token: Expr) -> Term:
        if token.is_symbol():
            return self._names.constant(token, None)
        if token.kind == NUMERAL or token.kind == DECIMAL:
            return self._names.number(token)
        if token.kind == BITS:
            return self._word_literal(token)
        if token.kind == STRING:
            raise token.unsupported(f"the string {token.brief()}")
        raise token.error(f"expected a term, found {token.brief()}")

    def _word_literal(self, expr: Expr) -> Term:
        from qsma.languages.smtlib.bitvectors import literal  # for a quick start

        return literal(self._table, expr)

    def _apply(self, expr: Expr, args: list[Term]) -> Term:
        call = Application(self._table, self._names.numerals, expr, args)
        head = expr.items[0]
        if head.kind != LIST:
            return self._names.call(head, call, None)
        if not head.items or not head.items[0].is_word("as"):
            return indexed(call)
        symbol, written = head.arguments(2, "(as name sort)")
        sort = self._symbols.sort(written)
        if symbol.is_word("const") and not self._symbols.has_function("const"):
            from qsma.languages.smtlib.arrays import constant  # for a quick start

            return constant(call, sort)
        return self._coerced(expr, self._names.call(symbol, call, sort), sort)

    def _bind(self, pairs: list[Expr], terms: list[Term]) -> None:
        for index in range(len(pairs)):
            name, written = pairs[index].items
            self._scopes.setdefault(name.text, []).append((written, terms[index]))

    def _unbind(self, pairs: list[Expr]) -> None:
        for pair in pairs:
            self._scopes[pair.items[0].text].pop()

    def _quantify(self, expr: Expr) -> None:
        chain = _quantifier_chain(expr)
        body, block = self._values.pop(), self._blocks.pop()
        self._coerced(chain[-1].items[2], body, BOOL)
        for link in chain:
            self._unbind(link.items[1].items)
        quantifier = exists if expr.items[0].text == "exists" else forall
        formula = quantifier(self._table, block.variables, body)
        self._values.append(annotated(formula, block.name, block.patterns))

    def _lambda(self, expr: Expr) -> Term:
        from qsma.languages.smtlib.lambdas import Lambdas  # for a quick start

        [index] = self._blocks.pop().variables
        body = self._names.numerals.standing_alone(expr.items[2], self._values.pop())
        body = self._reduced(expr, body)
        self._unbind(expr.items[1].items)
        if any(v in self._bound and v is not index for v in free_variables(self._table, [body])):
            raise expr.unsupported("a lambda that depends on a bound variable or a parameter")
        if body.quantified or body.sort.family == "Array" or index.sort.family == "Array":
            raise expr.unsupported("a lambda with a quantifier, or over arrays,")
        self._symbols.lambdas = self._symbols.lambdas or Lambdas(self._table)
        return self._symbols.lambdas.array(index, body)

    def _reduced(self, expr: Expr, term: Term) -> Term:
        lambdas = self._symbols.lambdas
        return term if lambdas is None else lambdas.reduced(term, expr)

    def _annotate(self, expr: Expr, term: Term) -> None:
        """Record `:named`, `:qid` and `:pattern`. Other attributes are ignored."""
        self._names.numerals.inherit(expr, expr.items[1])
        for label in labels(expr):
            name = self._symbols.require_new(label)
            if name in self.labels:
                raise label.error(f"{quote_symbol(name)} is already declared")
            if self._bound and not self._bound.isdisjoint(free_variables(self._table, [term])):
                raise label.error("a named term must not have a bound variable free in it")
            self.labels[name] = (expr, self._reduced(expr, term))
        for index in range(3, len(expr.items)) if self._blocks else range(0):
            attribute, value = expr.items[index - 1], expr.items[index]
            if attribute.is_keyword(":qid") and value.kind != LIST:
                self._blocks[-1].name = value.text
            elif attribute.is_keyword(":pattern") and has_uninterpreted(term):
                pattern = self._pattern(value)
                self._blocks[-1].patterns += [pattern] if pattern else []

    def _pattern(self, expr: Expr) -> list[Term]:
        """A pattern is only advice, so one that cannot be read has no terms, and is no error."""
        if _binds(expr):
            return []
        outer = self._steps, self._exprs, self._values
        self._steps, self._exprs, self._values = [], [], []
        try:
            return [self._walk(item) for item in expr.items]
        except InputError:
            return []
        finally:
            self._steps, self._exprs, self._values = outer


def labels(expr: Expr) -> list[Expr]:
    """The names that `expr` gives its term, if it is an annotation."""
    items = expr.items
    if len(items) < 3 or not items[0].is_word("!"):
        return []
    for index in range(2, len(items)):
        if index == 2 or items[index - 1].kind != KEYWORD:
            items[index].keyword()  # An attribute has one value at most.
    if items[-1].is_keyword(":named"):
        raise items[-1].error(":named needs a symbol")
    return [items[i] for i in range(3, len(items)) if items[i - 1].is_keyword(":named")]


def _quantifier_chain(expr: Expr) -> list[Expr]:
    """`expr` and the quantifiers of the same kind nested directly in it: they form one block."""
    word = expr.items[0].text
    chain: list[Expr] = []
    while expr.items and expr.items[0].is_word(word):
        chain.append(expr)
        expr = expr.arguments(2, f"({word} ((name sort) ...) term)")[1]
    return chain


def _binds(root: Expr) -> bool:
    """Whether reading it would bring a name into scope."""
    exprs = [root]
    for expr in exprs:
        if expr.kind == SYMBOL and (expr.text in _BINDERS or expr.text in _OTHER_BINDERS):
            return True
        exprs.extend(expr.items)
    return False


def _is_binding_list(expr: Expr) -> bool:
    if not expr.items or expr.items[0].kind != LIST:
        return False
    first = expr.items[0].items
    return not first or not (first[0].is_word("as") or first[0].is_word("_"))


def _pairs(expr: Expr, form: str) -> list[Expr]:
    pairs = expr.elements()
    names: set[str] = set()
    for pair in pairs:
        if len(pair.items) != 2:
            raise pair.error(f"expected {form}")
        name = pair.items[0].symbol()
        if name in names:
            raise pair.error(f"{quote_symbol(name)} is bound twice")
        names.add(name)
    return pairs


def _is_word_numeral(text: str) -> bool:
    return text.startswith("bv") and text.isascii() and text[2:].isdigit()
