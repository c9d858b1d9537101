"""Seeded random scripts that combine functions, arrays and datatypes with the other theories.

Each has a signature of its own. Constants are few and terms are reused, so that arguments and
indices coincide. Finite sorts are tiny, so that stores cover them and values run out.
"""

import random
from dataclasses import dataclass


@dataclass(frozen=True)
class _Sort:
    text: str
    parts: tuple["_Sort", ...] = ()  # An array has the sorts of its index and its element here.
    # A datatype has the sorts of each constructor's fields here, with None for itself.
    cases: tuple[tuple["_Sort | None", ...], ...] = ()

    def is_declared(self) -> bool:
        return self in (_U, _V)

    def holds_declared(self) -> bool:
        return self.is_declared() or any(part.holds_declared() for part in self.inner())

    def inner(self) -> list["_Sort"]:
        return [*self.parts, *[field for case in self.cases for field in case if field]]

    def is_interpreted(self) -> bool:
        is_plain = not self.parts and not self.is_declared()
        return is_plain and all(each.is_interpreted() for each in self.inner())


@dataclass(frozen=True)
class _Logic:
    palettes: list[list[_Sort]]  # A script's scalar sorts are one of these lists, and Bool.
    functions: bool = True
    arrays: bool = True
    quantifiers: bool = False
    products: bool = False
    datatypes: bool = False  # They bring recursive definitions and soft constraints too.


_BOOL, _INT, _REAL, _U, _V = map(_Sort, ["Bool", "Int", "Real", "U", "V"])
_BIT, _PAIR, _NIBBLE = (_Sort(f"(_ BitVec {width})") for width in (1, 2, 4))
_LITERALS = {
    _BOOL: ["true", "false"],
    _INT: ["0", "0", "1", "1", "2", "(- 1)"],
    _REAL: ["0.0", "0.0", "1.0", "2.0", "0.5", "(- 1.0)"],
    _BIT: ["#b0", "#b1"],
    _PAIR: ["#b00", "#b01", "#b10", "#b11"],
    _NIBBLE: ["#x0", "#x1", "#x7", "#x8", "#xf"],
}
_NUMERIC = ["(+ {0} {1})", "(- {0} {1})", "(+ {0} {n})", "(+ {0} {n})", "(* {n} {0})"]
_WORDS = [f"(bv{name} {{0}} {{1}})" for name in ("add", "sub", "mul", "and", "xor", "lshr", "urem")]
_OPERATIONS = {
    _INT: [*_NUMERIC, "(mod {0} 2)", "(div {0} 2)"],
    _REAL: _NUMERIC,
    **{sort: [*_WORDS, "(bvnot {0})", "(bvadd {0} {n})"] for sort in (_BIT, _PAIR, _NIBBLE)},
}
_CONVERSIONS = {
    (_INT, _REAL): "(to_real {})",
    (_REAL, _INT): "(to_int {})",
    (_PAIR, _INT): "(ubv_to_int {})",
    (_NIBBLE, _INT): "(sbv_to_int {})",
    (_INT, _PAIR): "((_ int_to_bv 2) {})",
    (_INT, _NIBBLE): "((_ int2bv 4) {})",
    (_PAIR, _BIT): "((_ extract 1 1) {})",
    (_BIT, _PAIR): "((_ zero_extend 1) {})",
    (_NIBBLE, _PAIR): "((_ extract 2 1) {})",
    (_PAIR, _NIBBLE): "((_ sign_extend 2) {})",
}
_DECLARED = [[_U], [_U, _V]]
_ARITHMETIC = [[_INT], [_REAL], [_INT, _U], [_REAL, _U], [_INT, _REAL]]
_BIT_VECTORS = [[_BIT], [_PAIR], [_BIT, _PAIR], [_PAIR, _NIBBLE], [_BIT, _U], [_PAIR, _INT]]
_MIXED = [[], [_U], [_INT], [_INT], [_REAL], [_BIT], [_PAIR, _INT], [_NIBBLE, _INT]]
LOGICS = {
    "QF_UF": _Logic(_DECLARED, arrays=False),
    "QF_AX": _Logic(_DECLARED, functions=False),
    "QF_AUFLIRA": _Logic(_ARITHMETIC),
    "QF_AUFNRA": _Logic([[_REAL], [_REAL, _U]], products=True),
    "QF_AUFBV": _Logic(_BIT_VECTORS),
    "AUFLIRA": _Logic(_ARITHMETIC, quantifiers=True),
    "AUFBV": _Logic(_BIT_VECTORS, quantifiers=True),
    "QF_AUFDT": _Logic(_MIXED, datatypes=True),
    "DT": _Logic(_MIXED, functions=False, arrays=False, quantifiers=True, datatypes=True),
    "AUFDT": _Logic(_MIXED, quantifiers=True, datatypes=True),
}
_Scope = tuple[tuple[str, _Sort], ...]  # It lists the bound variables that a term may use.


def combined_script(seed: int, logic: str) -> str:
    """Declarations, a few assertions and one check."""
    return _Script(random.Random(seed), LOGICS[logic]).text()


def _declaration(sort: _Sort) -> str:
    cases = []
    for index, fields in enumerate(sort.cases):
        name = f"{sort.text}c{index}"
        pairs = [f" ({name}s{n} {(field or sort).text})" for n, field in enumerate(fields)]
        cases.append(f"({name}{''.join(pairs)})")
    return f"(declare-datatype {sort.text} ({' '.join(cases)}))"


def _pattern(sort: _Sort, index: int) -> str:
    name, variables = f"{sort.text}c{index}", [f" y{n}" for n in range(len(sort.cases[index]))]
    return f"({name}{''.join(variables)})" if variables else name


class _Script:
    def __init__(self, source: random.Random, logic: _Logic) -> None:
        self._random = source
        self._logic = logic
        choose = source.choice
        scalars = choose(logic.palettes)
        self._sorts = [*scalars * 3, _BOOL]  # A repeated sort is chosen more often.
        self._add_datatypes(choose([1, 1, 2]) if logic.datatypes else 0)
        for _ in range(choose([0, 1] if logic.datatypes else [1, 1, 2, 3]) if logic.arrays else 0):
            index, element = choose(self._sorts), choose(self._sorts)
            self._sorts += [_Sort(f"(Array {index.text} {element.text})", (index, element))] * 2
        self._add_datatypes(choose([0, 1]) if logic.datatypes else 0)  # These may hold the arrays.
        self._constants = {
            sort: [f"{letter}{number}" for number in range(choose([2, 3, 3]))]
            for sort, letter in zip(dict.fromkeys(self._sorts), "abcdekm", strict=False)
        }
        self._functions = [
            (name, source.choices(self._sorts, k=choose([1, 1, 2])), choose(self._sorts))
            for name in ("fgh"[: choose([1, 2, 3])] if logic.functions else "")
        ]
        self._closed_terms: dict[_Sort, list[str]] = {sort: [] for sort in self._sorts}
        self._bound_count = 0
        # If this is set, `_quantified` and `_within` keep to the fragment that qsma decides.
        self._decidable = source.random() < 0.6

    def text(self) -> str:
        commands = [f"(declare-sort {s.text} 0)" for s in self._constants if s.is_declared()]
        commands += [_declaration(sort) for sort in self._constants if sort.cases]
        for sort, names in self._constants.items():
            commands += [f"(declare-const {name} {sort.text})" for name in names]
        for name, domain, result in self._functions:
            parameters = " ".join(sort.text for sort in domain)
            commands.append(f"(declare-fun {name} ({parameters}) {result.text})")
        choose = self._random.choice
        if self._logic.datatypes and self._random.random() < 0.3:
            commands += self._recursion()
        counts = [1, 2, 4] if self._logic.quantifiers else [3, 5, 8, 12]
        assertions = [self._formula(choose([0, 0, 1]), ()) for _ in range(choose(counts))]
        if self._logic.quantifiers:
            assertions += [self._quantified(()) for _ in range(choose([1, 1, 2]))]
        commands += [f"(assert {text})" for text in assertions]
        for weight in range(choose([0, 0, 0, 4]) if self._logic.datatypes else 0):
            commands.append(f"(assert-soft {self._formula(0, ())} :weight {weight})")
        return "".join(commands) + "(check-sat)"

    def _add_datatypes(self, count: int) -> None:
        choose = self._random.choice
        for _ in range(count):
            fields: list[_Sort | None] = [*self._sorts]
            cases = []
            for _ in range(choose([1, 2, 2, 3])):
                cases.append(tuple(self._random.choices(fields, k=choose([0, 1, 1, 2]))))
                fields += [None] * 3  # Only later constructors recurse, so a finite value exists.
            self._sorts += [_Sort(f"D{len(self._sorts)}", (), tuple(cases))] * 3

    def _recursion(self) -> list[str]:
        """A function by recursion on the fields of a datatype. Later terms may call it."""
        sort = self._random.choice([each for each in self._sorts if each.cases])
        result, cases = self._random.choice(self._sorts), []
        for index, fields in enumerate(sort.cases):
            scope = tuple(
                (f"(r y{n})", result) if f is None else (f"y{n}", f) for n, f in enumerate(fields)
            )
            cases.append(f"({_pattern(sort, index)} {self._term(result, 2, scope)})")
        self._functions.append(("r", [sort], result))
        return [f"(define-fun-rec r ((y {sort.text})) {result.text} (match y ({' '.join(cases)})))"]

    def _quantified(self, scope: _Scope) -> str:
        bindable = [sort for sort in self._sorts if sort.is_interpreted() or not self._decidable]
        sort = self._random.choice(bindable)
        self._bound_count += 1
        name = f"x{self._bound_count}"
        scope += ((name, sort),)
        is_nested = len(scope) < 2 and self._random.random() < 0.3
        body = self._quantified(scope) if is_nested else self._formula(1, scope)
        kind = self._random.choice(["forall", "forall", "exists"])
        formula = f"({kind} (({name} {sort.text})) {body})"
        if self._random.random() < 0.25:
            return f"({self._random.choice(['or', '=', '=>'])} {formula} {self._atom(1, ())})"
        return formula

    def _formula(self, depth: int, scope: _Scope) -> str:
        if depth == 0:
            atom = self._atom(self._random.choice([1, 2, 2]), scope)
            return f"(not {atom})" if self._random.random() < 0.3 else atom
        operator = self._random.choice(["or", "or", "or", "and", "=>", "xor"])
        return f"({operator} {self._formula(depth - 1, scope)} {self._formula(depth - 1, scope)})"

    def _atom(self, depth: int, scope: _Scope) -> str:
        sort = self._random.choice(self._sorts + [sort for _, sort in scope] * 3)
        relations = ["=", "=", "=", "distinct"]
        if sort in (_INT, _REAL):
            relations += ["<", "<=", "<="]
        elif sort in _OPERATIONS:
            relations += ["bvult", "bvsle"]
        relation = self._random.choice(relations)
        count = self._random.choice([2, 2, 3]) if relation == "distinct" else 2
        operands = [self._term(sort, depth, scope)]
        while len(operands) < count:
            operands.append(self._term(sort, self._random.randint(0, depth), scope))
            if operands[-1] in operands[:-1] and self._random.random() < 0.9:
                operands.pop()
        return f"({relation} {' '.join(operands)})"

    def _term(self, sort: _Sort, depth: int, scope: _Scope) -> str:
        scope = scope if sort.is_interpreted() else self._within(scope)
        chance, choose = self._random.random, self._random.choice
        if depth == 0 or chance() < 0.1:
            bound = [name for name, its_sort in scope if its_sort == sort]
            if bound and chance() < 0.7:
                return choose(bound)
            if sort in _LITERALS and chance() < 0.25:
                return choose(_LITERALS[sort])
            return choose(self._constants[sort])
        if self._closed_terms[sort] and chance() < (0.15 if scope else 0.35):
            return choose(self._closed_terms[sort])
        text = self._compound(sort, depth - 1, scope)
        if not scope:
            self._closed_terms[sort].append(text)
        return text

    def _within(self, scope: _Scope) -> _Scope:
        """The bound variables that an argument of a function or an array may use."""
        return () if self._decidable else scope

    def _compound(self, sort: _Sort, depth: int, scope: _Scope) -> str:
        chance, choose = self._random.random, self._random.choice
        if chance() < 0.1:
            branches = " ".join(self._term(sort, depth, scope) for _ in range(2))
            return f"(ite {self._atom(0, scope)} {branches})"
        if self._logic.datatypes and chance() < 0.1:
            return self._match(sort, depth, scope)
        if sort == _BOOL and chance() < 0.3:
            return self._atom(depth, scope)
        applications = self._applications(sort)
        if sort in _OPERATIONS and (not applications or chance() < 0.35):
            return self._operation(sort, depth, scope)
        if not applications:
            return self._term(sort, 0, scope)
        head, domain = choose(applications)
        inner = scope if head.startswith(("D", "(_ is")) else self._within(scope)
        arguments = [self._term(part, depth, inner) for part in domain]
        return f"({head} {' '.join(arguments)})" if arguments else head

    def _match(self, sort: _Sort, depth: int, scope: _Scope) -> str:
        subject = self._random.choice([each for each in self._sorts if each.cases])
        cases = []
        for index, fields in enumerate(subject.cases):
            inner = tuple((f"z{n}", field or subject) for n, field in enumerate(fields))
            outer = tuple(entry for entry in scope if entry[0] not in dict(inner))
            pattern = _pattern(subject, index).replace(" y", " z")
            cases.append(f"({pattern} {self._term(sort, depth, outer + inner)})")
        return f"(match {self._term(subject, depth, scope)} ({' '.join(cases)}))"

    def _applications(self, sort: _Sort) -> list[tuple[str, list[_Sort]]]:
        """The functions and array operators that give `sort`, with the sorts that they take."""
        found = [(name, domain) for name, domain, result in self._functions if result == sort] * 2
        found += [("select", [s, s.parts[0]]) for s in self._sorts if s.parts[1:] == (sort,)]
        for datatype in dict.fromkeys(self._sorts):
            for index, case in enumerate(datatype.cases):
                name, fields = f"{datatype.text}c{index}", [field or datatype for field in case]
                found += [(name, fields)] * (datatype == sort)
                found += [(f"(_ is {name})", [datatype])] * (sort == _BOOL)
                found += [(f"{name}s{n}", [datatype]) for n, f in enumerate(fields) if f == sort]
        if sort.parts:
            found += [("store", [sort, *sort.parts])] * 4
            # z3 takes a declared sort to be large here, and qsma lets it have any size.
            if not sort.parts[0].holds_declared():
                found.append((f"(as const {sort.text})", [sort.parts[1]]))
        return found

    def _operation(self, sort: _Sort, depth: int, scope: _Scope) -> str:
        choose = self._random.choice
        sources = [source for source in self._constants if (source, sort) in _CONVERSIONS]
        if sources and self._random.random() < 0.3:
            source = choose(sources)
            return _CONVERSIONS[source, sort].format(self._term(source, depth, scope))
        products = ["(* {0} {1})", "(* {0} {0})"] * 2 + ["(/ {0} {1})"]
        pattern = choose(_OPERATIONS[sort] + (products if self._logic.products else []))
        operands = [self._term(sort, depth, scope), self._term(sort, 0, scope)]
        return pattern.format(*operands, n=choose(_LITERALS[sort]))
