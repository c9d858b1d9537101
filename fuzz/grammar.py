"""Random terms of every theory at once, from one table of patterns.

To have a new construct fuzzed, add a pattern that uses it. Each script takes only some of the
sorts, constants and patterns, which is called swarm testing. Many faults need something to be
absent, such as integer variables beside a polynomial.
"""

import re
from random import Random

from datatypes import DATATYPES

# Patterns use these names for the sorts.
SORTS = {
    "Bool": "Bool",
    "Int": "Int",
    "Real": "Real",
    "Word": "(_ BitVec 3)",
    "U": "U",
    "Text": "String",  # qsma lacks this sort, so it only compares its elements.
    "Ints": "(Array Int Int)",
    "Reals": "(Array Int Real)",
    "Curve": "(Array Real Real)",
    "Flags": "(Array (_ BitVec 3) Bool)",
    "Owners": "(Array U (_ BitVec 3))",
    "Lexicon": "(Array String Bool)",
    "Grid": "(Array Int (Array Int Int))",
    "Palette": "(Array Colour Int)",
    "Shelves": "(Array Int Stack)",
} | {name: datatype.written for name, datatype in DATATYPES.items()}
_ARRAYS = {  # Each has the sorts of its index and its element.
    "Ints": ("Int", "Int"),
    "Reals": ("Int", "Real"),
    "Curve": ("Real", "Real"),
    "Flags": ("Word", "Bool"),
    "Owners": ("U", "Word"),
    "Lexicon": ("Text", "Bool"),
    "Grid": ("Int", "Ints"),
    "Palette": ("Colour", "Int"),
    "Shelves": ("Int", "Stack"),
}
_FUNCTIONS = {  # Each has the sorts of its arguments and its result.
    "f": (["Int"], "Int"),
    "g": (["Real"], "Real"),
    "h": (["U"], "U"),
    "pick": (["U", "Int"], "U"),
    "holds": (["U"], "Bool"),
    "parse": (["Text"], "Int"),
    "trim": (["Text"], "Text"),
    "code": (["Word"], "Int"),
    "weight": (["U", "Bool"], "Real"),
    "digest": (["Reals"], "Word"),
    "shade": (["Colour"], "Colour"),
    "step": (["Point"], "Point"),
    "rank": (["Stack"], "Int"),
    "owner": (["Box"], "U"),
    "attempt": (["Word"], "Option"),
}
_LITERALS = {
    "Bool": ["true", "false"],
    "Int": ["0", "0", "1", "1", "2", "3", "(- 1)", "(- 2)", "7"],
    "Real": ["0.0", "0.0", "1.0", "2.0", "3.0", "0.5", "(- 1.0)", "(/ 1 3)"],
    "Word": ["#b000", "#b001", "#b010", "#b011", "#b100", "#b111"],
} | {name: datatype.literals for name, datatype in DATATYPES.items() if datatype.literals}
_BINARY = "add sub mul and or xor shl lshr ashr udiv urem smod"


def _lines(text: str) -> list[str]:
    return [pattern.strip() for pattern in re.split(r"[;\n]", text) if pattern.strip()]


def _numeric(sort: str) -> list[str]:
    text = """(+ {S} {S}); (- {S} {S}); (+ {S} {S#}); (* {S#} {S}); (- {S}); (abs {S})
        (+ {S} (ite {Bool} 1 0))"""
    return _lines(text.replace("{S", "{" + sort))


# The key is the result's sort. `{Int}` is any term, `{Int.}` a variable, and `{Int#}` a literal.
PATTERNS = {
    "Bool": _lines(
        """(< {Int} {Int}); (<= {Int} {Int}); (<= {Int#} {Int.} {Int#}); (= (mod {Int} 3) 0)
        (< {Real} {Real}); (<= {Real} {Real}); (< {Real#} {Real.} {Real#}); (is_int {Real})
        (bvult {Word} {Word}); (bvsle {Word} {Word}); (bvuaddo {Word} {Word})"""
    ),
    "Int": [
        *_numeric("Int"),
        *_lines("(mod {Int} 3); (ubv_to_int {Word}); (div {Int} 2); (to_int {Real})"),
        *_lines("(sbv_to_int {Word}); (bv2nat {Word})"),
    ],
    "Real": [*_numeric("Real"), "(to_real {Int})", "(/ {Real} 2.0)"],
    "Word": [
        *(f"(bv{name} {{Word}} {{Word}})" for name in _BINARY.split()),
        "(bvnot {Word})",
        "((_ int_to_bv 3) {Int})",
        "(concat ((_ extract 1 0) {Word}) ((_ extract 2 2) {Word}))",
        "((_ sign_extend 1) ((_ extract 2 1) {Word}))",
    ],
}
NONLINEAR = {
    "Int": _lines(
        """(* {Int.} {Int.}); (* {Int.} {Int.} {Int.}); (* {Int.} {Int.} {Int.})
        (* {Int.} {Int.} {Int.} {Int.}); (* {Int} {Int.}); (div {Int} {Int.}); (mod {Int} {Int.})"""
    ),
    "Real": _lines(
        """(* {Real.} {Real.}); (* {Real.} {Real.} {Real.}); (* {Real} {Real.})
        (- (* {Real.} {Real.}) 2.0); (/ {Real} {Real.})"""
    ),
}
# These are not in SMT-LIB 2.6. `FOR_Z3` defines those that z3 lacks.
EXTENSIONS = {
    "Bool": _lines(
        """((_ at-most 1) {Bool} {Bool} {Bool}); ((_ at-least 2) {Bool} {Bool} {Bool})
        ((_ pble 2 1 2 -1) {Bool} {Bool} {Bool}); ((_ pbge 3 2 1 2) {Bool} {Bool} {Bool})
        ((_ pbeq 3 2 1 3) {Bool} {Bool} {Bool}); (implies {Bool} {Bool}); ((_ bit2bool 1) {Word})
        (bvumul_noovfl {Word} {Word}); (bvsmul_noovfl {Word} {Word}); (bvsmul_noudfl {Word} {Word})
        (iff {Bool} {Bool}); (if {Bool} and or); (distinct {Int})
        (< (+ (ite {Bool} 1 0) (ite {Bool} 2 (- 1))) 2)"""
    ),
    "Int": ["(rem {Int} (- 3))", "(** {Int.} 2)", "(^ {Int.} 3)", "(max {Int} (min {Int} 2))"],
    "Real": _lines(
        """(^ {Real.} 2.0); (pow {Real.} 3); (^ {Real.} (- 1.0)); (^ (abs {Real.}) 0.5)
        (sqrt {Real.})
        (root-obj (+ (^ x 2) (- 2)) 2); (root-obj (+ (^ x 3) (* (- 3) x) 1) 1)"""
    ),
    "Word": _lines(
        """(ext_rotate_left {Word} {Word}); (ext_rotate_right {Word} {Word})
        (concat (bvredor {Word}) (bvredand {Word}) #b1); (bvite (bvredor {Word}) {Word} {Word})
        (mkbv {Bool} {Bool} true)"""
    ),
}
FOR_Z3 = """(define-fun pow ((b Real) (e Int)) Real (^ b (to_real e)))
    (define-fun sqrt ((a Real)) Real (ite (< a 0) 0.0 (^ a 0.5)))
    (define-fun min ((a Int) (b Int)) Int (ite (< a b) a b))
    (define-fun max ((a Int) (b Int)) Int (ite (< a b) b a))
    (define-fun bvite ((c (_ BitVec 1)) (a (_ BitVec 3)) (b (_ BitVec 3))) (_ BitVec 3)
        (ite (= c #b1) a b))"""
_RECURSIVE = [
    "(define-fun-rec triangle ((n Int)) Int (ite (<= n 0) 0 (+ n (triangle (- n 1)))))",
    """(define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
        ((or (<= n 0) (odd (- n 1))) (and (> n 0) (even (- n 1)))))""",
]
# `F[t]` and `G[t]` look up t, from the sort `$I` to `$R`; `{$i}` and `{$r}` are such terms.
_AXIOMS = _lines(
    """(forall ((i $I)) (! (= F[i] G[i]) :pattern (F[i]) :qid same))
    (forall ((i $I)) (! (or (= i {$i}) (= F[i] G[i])) :pattern (G[i]) :pattern (F[i])))
    (forall ((i $I) (j $I)) (! (=> (= F[i] F[j]) (= i j)) :pattern (F[i] F[j])))
    (forall ((i $I)) (distinct F[i] G[i])); (forall ((i $I)) (=> {Bool} (= F[i] {$r})))
    (forall ((i $I)) (exists ((j $I)) (and (distinct i j) (= F[i] G[j]))))
    (forall ((i $I) (v $R)) (=> (= v F[i]) (or (= v {$r}) (= v {$r}))))"""
)
_ORDERED_AXIOMS = _lines(
    """(forall ((i $I) (j $I)) (=> (<= i j) (<= F[i] F[j]))); (forall ((i $I)) (> F[i] (+ i {$i})))
    (forall ((i $I) (j $I)) (=> (< {$i} i j {$i}) (< F[i] G[j]))); (forall ((i $I)) (< F[i] G[i]))
    (forall ((i $I)) (=> (<= 0 i {$i}) (= F[(+ i {$i.})] G[i])))
    (forall ((i $I)) (=> (<= 0 i 3) (< F[i] F[(+ i 1)]))); (forall ((i $I)) (= F[i] (+ G[i] 1)))"""
)
# `$A` is the array that `F` reads.
_ARRAY_AXIOMS = _lines(
    """(forall ((m (Array $I $R))) (distinct (store m {$i} {$r}) $A))
    (exists ((m (Array $I $R))) (and (= (store m {$i} {$r}) $A) (distinct (select m {$i}) {$r})))
    (forall ((m (Array $I $R))) (or (= m $A) (= (select (store m {$i} {$r}) {$i}) {$r})))
    (forall ((m (Array $I $R))) (distinct m (store $A {$i} (select m {$i}))))
    (forall ((v $R) (i $I)) (distinct (store $A i v) (store $A {$i} {$r})))"""
)
# `$N` is a numeric sort.
_TEMPLATES = _lines(
    """(forall ((p $N)) (=> (<= {$N#} p {$N#}) (>= (+ (* {$N.} p) {$N.}) {$N#})))
    (forall ((p $N)) (=> (> (+ (* {$N.} p) {$N.}) 0) (> (+ (* {$N.} (+ p {$N#})) {$N.}) 0)))
    (forall ((p $N) (q $N)) (or (< p 0) (< q p) (< (+ (* {$N.} p) (* {$N.} q)) {$N.})))
    (forall ((p $N)) (and (>= (+ (* {$N.} p p) {$N.}) p) (<= (- p (ite (< p 0) (- p) p)) {$N.})))
    (forall ((p $N)) (or {Bool} (>= (+ (* {$N.} p p) (* {$N.} p)) {$N#})))
    (forall ((p $N) (q $N)) (=> (= (* p q) {$N#}) (distinct (* {$N.} p q) (* {$N.} q q))))"""
)
# `$M` is a modulus.
_RESIDUES = _lines(
    """(= (mod v0 $M) 1); (distinct v0 {Int#}); (> (mod v0 $M) {Int.}); (distinct (mod v0 $M) 1)
    (<= (mod (+ v0 {Int#}) $M) int0); (distinct v0 0 {Int#})"""
)
_HOLE = re.compile(r"\{(\w+)([.#]?)\}")
_Scope = tuple[tuple[str, str], ...]  # the bound variables, with their sorts


class Grammar:
    """One signature, and terms over it. Subterms come back, so that sharing matters."""

    def __init__(self, random: Random) -> None:
        self._random = random
        share = random.choice([0, 0.3, 0.5, 1])
        numbers = random.choice(["Int", "Real"])
        self.sorts = ["Bool"]
        self.sorts += [
            s for s in ("Int", "Real", "Word", "U") if s == numbers or random.random() < share
        ]
        self.sorts += ["Text"] * (random.random() < 0.15)
        self._scalars = self.sorts.copy()
        share = random.choice([0, 0.3, 0.6])
        self._add_datatypes(random.choice([0, 0, 0.3, 0.7]))
        for array, parts in _ARRAYS.items():
            # An array of reals may bring the only integers: the numerals that index it.
            if set(parts) <= {*self.sorts, "Int"} and random.random() < share:
                self.sorts += [sort for sort in (*parts, array) if sort not in self.sorts]
        self._add_datatypes(0.5 if "Ints" in self.sorts and "Colour" in self.sorts else 0)
        self._recursive = random.random() < 0.25  # The script then has recursive definitions.
        self.constants = {
            sort: [f"{sort.lower()}{n}" for n in range(random.choice([2, 3, 4]))]
            if sort in self._scalars or sort in _ARRAYS or sort in DATATYPES
            else []
            for sort in self.sorts
        }
        if EXTENSIONS and random.random() < 0.2:  # One name is then overloaded at every sort.
            for sort in self._scalars:
                self.constants[sort].append(f"(as shared {SORTS[sort]})")
        share = random.choice([0, 0.3, 0.7])
        self._functions = {
            name: (domain, result)
            for name, (domain, result) in _FUNCTIONS.items()
            if {*domain, result} <= set(self.sorts) and random.random() < share
        }
        self._patterns = {sort: self._choose_patterns(sort) for sort in self.sorts}
        tables = [(PATTERNS, random.choice([0.4, 0.9])), (EXTENSIONS, random.choice([0, 0, 0.3]))]
        for table, share in [*tables, (NONLINEAR, random.choice([0, 0.5, 0.8]))]:
            for sort in self._scalars:
                usable = [p for p in table.get(sort, []) if self._has_variables_for(p)]
                self._patterns[sort] += [p for p in usable if random.random() < share]
        self._has_products = share > 0
        for datatype in [each for name, each in DATATYPES.items() if name in self.sorts]:
            for sort, text in datatype.patterns + datatype.calls * self._recursive:
                if self.constants.get(sort):
                    self._patterns[sort] += _lines(text)
        if self._recursive and "Int" in self._scalars:
            self._patterns["Int"] += ["(triangle (mod {Int} 5))", "(triangle {Int#})"]
            self._patterns["Bool"] += ["(even (mod {Int} 7))"]
        # Each sort has a favourite, so that the answers often turn on one construct.
        for sort in self._scalars[1:]:
            if self._patterns[sort] and random.random() < 0.7:
                self._patterns[sort] += [random.choice(self._patterns[sort][-4:])] * 12
        self._quantified_share = random.choice([0, 0.1, 0.3, 0.5])
        self._axiom_share = random.choice([0, 0, 0.1, 0.4])
        self._bound_share = random.choice([0.1, 0.3, 0.8])  # This share of atoms bounds a term.
        self._terms: dict[tuple[str, _Scope], list[str]] = {}

    def declarations(self) -> list[str]:
        commands = ["(declare-sort U 0)"] if "U" in self.sorts else []
        datatypes = [DATATYPES[sort] for sort in self.sorts if sort in DATATYPES]
        commands += [each.declaration for each in datatypes]
        if self._recursive:
            commands += [*_RECURSIVE, *[each.recursion for each in datatypes if each.recursion]]
        for sort, names in self.constants.items():
            names = ["shared" if name.startswith("(as ") else name for name in names]
            commands += [f"(declare-const {name} {SORTS[sort]})" for name in names]
        for name, (domain, result) in self._functions.items():
            parameters = " ".join(SORTS[sort] for sort in domain)
            commands.append(f"(declare-fun {name} ({parameters}) {SORTS[result]})")
        return commands

    def formula(self) -> str:
        chance = self._random.random()
        if chance < self._quantified_share:
            return self.quantified()
        if chance > 0.97 and self._functions:
            return self.definition()
        if chance > 0.97 - self._axiom_share and (axiom := self.axiom()):
            return axiom
        if chance > 0.93:
            return self.unrolled()
        if chance > 0.78:
            return self.box()
        if chance > 0.75 and self._has_products:
            return self.template()
        if chance > 0.74:
            return self.many_distinct()
        if chance > 0.67:
            return self.counted(())
        if chance > 0.63 and "Int" in self._scalars:
            return self._residues()
        return self._junction(self._random.choice([0, 0, 1, 1, 2]), ())

    def quantified(self, scope: _Scope = ()) -> str:
        random = self._random
        main = random.choice(self._scalars[1:] + [each for each in self.sorts if each in DATATYPES])
        sorts = [main] * 2 * len(self.sorts) + self.sorts
        count = random.choice([1, 1, 2] if scope else [1, 2, 2, 3])
        block = [(f"v{len(scope) + n}", random.choice(sorts)) for n in range(count)]
        inner = (*scope, *block)
        is_nested = len(inner) < 3 and random.random() < 0.25
        for _ in range(8):  # It tries again if the body leaves a variable unused.
            body = (
                self.quantified(inner)
                if is_nested
                else self._junction(random.choice([0, 0, 1]), inner)
            )
            if all(name in body for name, _ in block):
                break
        if not is_nested and random.random() < 0.08:
            body = self.counted(inner)
        kind = random.choice(["forall", "exists"])
        ranges = [self._range(name, sort) for name, sort in block if sort in ("Int", "Real")]
        if ranges and random.random() < 0.7:  # Without the ranges, z3 seldom answers.
            body = f"({'=>' if kind == 'forall' else 'and'} (and {' '.join(ranges)}) {body})"
        variables = " ".join(f"({name} {SORTS[sort]})" for name, sort in block)
        formula = f"({kind} ({variables}) {body})"
        if random.random() < 0.25:
            return f"({random.choice(['or', '=', '=>'])} {formula} {self.atom(1, scope)})"
        return formula

    def _residues(self) -> str:
        """Remainders beside disequalities, which projection rebuilds in new coordinates."""
        random, scope = self._random, (("v0", "Int"),)
        parts = [
            self._fill(pattern.replace("$M", str(random.randint(2, 6))), 0, scope)
            for pattern in random.sample(_RESIDUES, 3)
        ]
        return f"({random.choice(['not', 'and'])} (exists ((v0 Int)) (and {' '.join(parts)})))"

    def growing_array(self) -> tuple[str, str] | None:
        """An axiom that no table satisfies, so that a formula defines the array in its model; and
        an equation of that array, which such a model cannot evaluate."""
        sorts = [sort for sort in ("Ints", "Reals", "Curve") if sort in self.sorts]
        if not sorts:
            return None
        sort = self._random.choice(sorts)
        array, index = self._variable(sort, ()), _ARRAYS[sort][0]
        bound = f"({self._random.choice('<>')} (select {array} i) (+ i {self.term(index, 0)}))"
        return f"(forall ((i {index})) {bound})", f"(= {array} {self.term(sort, 1)})"

    def definition(self) -> str:
        """An axiom that gives the results of a function, perhaps by way of itself."""
        name, (domain, result) = self._random.choice(list(self._functions.items()))
        scope = tuple((f"v{n}", sort) for n, sort in enumerate(domain))
        variables = " ".join(f"({variable} {SORTS[sort]})" for variable, sort in scope)
        call = f"({name} {' '.join(variable for variable, _ in scope)})"
        return f"(forall ({variables}) (= {call} {self.term(result, 2, scope)}))"

    def axiom(self) -> str:
        """One of the shapes that verifiers state of functions and arrays, if a look-up fits it."""
        random = self._random
        found = [(f"({n} @)", d[0], r) for n, (d, r) in self._functions.items() if len(d) == 1]
        for array in [each for each in self.sorts if each in _ARRAYS]:
            found += [(f"(select {a} @)", *_ARRAYS[array]) for a in self.constants[array]]
        found = [each for each in found if self.constants[each[1]] and self.constants[each[2]]]
        if not found:
            return ""
        first, index, result = random.choice(found)
        second = random.choice([each[0] for each in found if each[1:] == (index, result)])
        shapes = _AXIOMS + _ORDERED_AXIOMS * 2 * ({index, result} <= {"Int", "Real"})
        shapes += _ARRAY_AXIOMS * (first.startswith("(select") and result in self._scalars)
        words = {
            "I": SORTS[index],
            "R": SORTS[result],
            "A": first.split()[1],
            "i": index,
            "r": result,
        }
        text = re.sub(r"\$(\w)", lambda match: words[match[1]], random.choice(shapes))
        look_ups = {"F": first, "G": second}
        text = re.sub(r"([FG])\[(.*?)\]", lambda m: look_ups[m[1]].replace("@", m[2]), text)
        return self._fill(text, 1, ())

    def template(self) -> str:
        """A requirement on all states, in which constants are the coefficients."""
        sort = self._random.choice([each for each in self._scalars if each in ("Int", "Real")])
        return self._fill(self._random.choice(_TEMPLATES).replace("$N", sort), 1, ())

    def box(self) -> str:
        """Bounds on all the numbers. Without them, most products in a model are simply zero."""
        names = self.constants.get("Int", []) + self.constants.get("Real", [])
        ends = ["1", "1", "2", "(- 3)"]
        lows = [self._random.choice(ends) for _ in names]
        bounds = [f"(<= {low} {n} (+ {low} 2))" for low, n in zip(lows, names, strict=True)]
        return f"(and true {' '.join(bounds)})"

    def counted(self, scope: _Scope) -> str:
        """A bound on a count, a cost or a chain of steps, and at times a clause over its flags."""
        random = self._random
        sort = random.choice([sort for sort in self._scalars if sort in ("Int", "Real")])
        flags = [self.term("Bool", random.choice([0, 0, 1]), scope) for _ in range(5)]
        if random.random() < 0.3:
            variable = self._variable(sort, scope)
            flags[1:] = [f"(= {variable} {self.literal(sort)})" for _ in range(4)]
        one, zero = ("1", "0") if sort == "Int" else ("1.0", "0.0")
        shapes = [
            f"(+ @ (ite ? {one} {zero}))",
            f"(+ @ (ite ? {{{sort}#}} {{{sort}#}}))",
            f"(+ @ (ite ? {{{sort}.}} {{{sort}#}}))",
            f"(+ @ (ite ? {zero} (ite {{Bool.}} {{{sort}#}} {one})))",
            f"(let ((s @)) (ite ? (+ s {{{sort}#}}) s))",
            f"(let ((s @) (t {{{sort}.}})) (ite (< s t) t s))",
            f"(ite ? {{{sort}#}} @)",
            f"(let ((s @)) (ite (< s {{{sort}#}}) (+ s {{{sort}#}}) s))",
        ]
        shapes = random.sample(shapes, 2) + shapes[:1] * random.choice([0, 6])
        total = self.term(sort, 0, scope)
        for flag in flags[: random.randint(2, 5)] + random.sample(flags, 2):
            total = (
                self._fill(random.choice(shapes), 0, scope).replace("?", flag).replace("@", total)
            )
        relation = random.choice(["<", "<=", "=", "distinct", ">="])
        bound = f"({relation} {total} {self.term(sort, 0, scope)})"
        clause = [random.choice(["{}", "(not {})"]).format(f) for f in random.sample(flags, 3)]
        return random.choice(
            [bound, f"(and {bound} (or {' '.join(clause[random.randrange(2) :])}))"]
        )

    def many_distinct(self) -> str:
        """Enough terms that an assertion of it is not solved pair by pair."""
        sort = self._random.choice([sort for sort in self._scalars if sort in ("Int", "Real")])
        terms = [self.term(sort, self._random.choice([0, 0, 1])) for _ in range(3)]
        numerals = [str(n) if sort == "Int" else f"{n}.0" for n in range(2, 100)]
        return f"(distinct {' '.join(terms + numerals)})"

    def point(self) -> str:
        """A value for each constant that can be given one."""
        sorts = [sort for sort in self.sorts if sort in _LITERALS]
        pins = [
            f"(= {name} {self.literal(sort)})" for sort in sorts for name in self.constants[sort]
        ]
        return f"(and {' '.join(pins)})"

    def unrolled(self) -> str:
        """One atom at each of a range of numerals, as from a loop. A pop frees many terms."""
        random, count = self._random, self._random.choice([2, 3, 4, 40])
        arrays = [sort for sort in self.sorts if _ARRAYS.get(sort, ("",))[0] == "Int"]
        if arrays and random.random() < 0.6:  # The two arrays must then differ somewhere else.
            a, b = random.sample(self.constants[random.choice(arrays)], 2)
            atom, rest = f"(= (select {a} @) (select {b} @))", f"(distinct {a} {b})"
        else:
            sort = random.choice(
                [sort for sort in ("Int", "Real") if sort in self._scalars] or [""]
            )
            if not sort:
                return self.atom(2, ())
            relation = random.choice(["<", "<=", "distinct"])
            atom, rest = f"({relation} (+ {self.term(sort, 1)} @) {self.term(sort, 1)})", "true"
        numerals = [str(n) if n >= 0 else f"(- {-n})" for n in range(-count, count + 1)]
        return f"(and {rest} {' '.join(atom.replace('@', numeral) for numeral in numerals)})"

    def atom(self, depth: int, scope: _Scope) -> str:
        random = self._random
        numeric = [sort for sort in self._scalars if sort in ("Int", "Real")]
        numeric = [sort for _, sort in scope if sort in numeric] or numeric
        if random.random() < self._bound_share:
            sort, relation = random.choice(numeric), random.choice(["<", "<=", "=", ">=", ">"])
            term = self.term(sort, random.choice([0, 1, 1]), scope)
            return f"({relation} {term} {self.literal(sort)})"
        if self._patterns["Bool"] and random.random() < 0.5:
            return self._fill(random.choice(self._patterns["Bool"]), depth, scope)
        sorts = [sort for sort in self.sorts if self.constants[sort]]
        sort = random.choice(sorts + [sort for _, sort in scope] * 2)
        if sort == "Bool" and random.random() < 0.7:
            return self.term(sort, 0, scope)
        relations = ["=", "=", "distinct"] + (["<", "<=", ">"] if sort in ("Int", "Real") else [])
        left, right = (
            self.term(sort, depth, scope),
            self.term(sort, random.randint(0, depth), scope),
        )
        return f"({random.choice(relations)} {left} {right})"

    def term(self, sort: str, depth: int, scope: _Scope = ()) -> str:
        random = self._random
        if sort == "Bool" and depth > 0:
            return self.atom(depth - 1, scope)
        if depth <= 0 or not self._patterns[sort] or random.random() < 0.15:
            is_literal = sort in _LITERALS and random.random() < (0.05 if sort == "Bool" else 0.25)
            return self.literal(sort) if is_literal else self._variable(sort, scope)
        earlier = self._terms.setdefault((sort, scope), [])
        if not earlier or random.random() < 0.6:
            earlier.append(self._fill(random.choice(self._patterns[sort]), depth - 1, scope))
            return earlier[-1]
        return random.choice(earlier[:8] if random.random() < 0.5 else earlier)

    def literal(self, sort: str) -> str:
        return self._random.choice(_LITERALS[sort])

    def _add_datatypes(self, share: float) -> None:
        for name, datatype in DATATYPES.items():
            is_possible = name not in self.sorts and set(datatype.parts) <= set(self.sorts)
            if is_possible and self._random.random() < share:
                self.sorts.append(name)

    def _range(self, name: str, sort: str) -> str:
        low = self._random.choice(["(- 2)", "1", *self.constants[sort][:2]])
        return f"(<= {low} {name} (+ {low} 3))"

    def _variable(self, sort: str, scope: _Scope) -> str:
        bound = [name for name, its_sort in scope if its_sort == sort]
        names = bound if bound and self._random.random() < 0.75 else self.constants[sort]
        return self._random.choice(names) if names else self.literal(sort)

    def _junction(self, depth: int, scope: _Scope) -> str:
        if depth == 0:
            atom = self.atom(self._random.choice([1, 1, 2]), scope)
            return f"(not {atom})" if self._random.random() < 0.3 else atom
        connective = self._random.choice(["or", "or", "and", "and", "=>", "xor"])
        return f"({connective} {self._junction(depth - 1, scope)} {self._junction(0, scope)})"

    def _fill(self, pattern: str, depth: int, scope: _Scope) -> str:
        def term_for(hole: re.Match[str]) -> str:
            sort, kind = hole.groups()
            if kind:
                return self._variable(sort, scope) if kind == "." else self.literal(sort)
            return self.term(sort, min(depth, 1) if sort == "Bool" else depth, scope)

        return _HOLE.sub(term_for, pattern)

    def _has_variables_for(self, pattern: str) -> bool:
        return all(sort in self._scalars for sort, _ in _HOLE.findall(pattern))

    def _choose_patterns(self, sort: str) -> list[str]:
        """The patterns of functions, arrays and `ite` that give `sort`."""
        if not self.constants[sort]:
            return []
        patterns = [f"(ite {{Bool}} {{{sort}}} {{{sort}}})"] * self._random.randint(0, 1)
        for name, (domain, result) in self._functions.items():
            if result == sort:
                patterns += [f"({name} {' '.join(f'{{{part}}}' for part in domain)})"] * 2
        for array in self.sorts:
            index, element = _ARRAYS.get(array, ("", ""))
            if element == sort:
                patterns += [f"(select {{{array}}} {{{index}}})"] * 2
            if array == sort and index:
                patterns += [f"(store {{{array}}} {{{index}}} {{{element}}})"] * 3
                # z3 takes a declared sort to be large here, and qsma lets it have any size.
                patterns += [f"((as const {SORTS[sort]}) {{{element}}})"] * (index != "U")
        return patterns
