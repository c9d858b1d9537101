"""The datatypes of the grammar, with the patterns that use each. See grammar.py."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Datatype:
    written: str
    parts: list[str]  # It needs these sorts.
    declaration: str
    literals: list[str]
    patterns: list[tuple[str, str]]  # Each pair is a sort, and patterns that give that sort.
    recursion: str = ""  # This defines a recursive function over the datatype.
    calls: list[tuple[str, str]] = field(default_factory=list)  # These patterns call it.


DATATYPES = {
    "Colour": Datatype(
        "Colour",
        [],
        "(declare-datatypes () ((Colour red green blue)))",
        ["red", "green", "blue"],
        [
            ("Bool", "((_ is red) {Colour}); (distinct {Colour} {Colour} {Colour})"),
            ("Colour", "(match {Colour} ((red green) (other {Colour})))"),
        ],
    ),
    "Point": Datatype(
        "Point",
        ["Int"],
        "(declare-datatype Point ((point (place Int) (shown Bool))))",
        ["(point 0 false)", "(point 1 true)"],
        [
            ("Point", "(point {Int} {Bool}); ((_ update-field place) {Point} {Int})"),
            ("Int", "(place {Point}); (place {Point})"),
            ("Bool", "(shown {Point})"),
        ],
    ),
    "Shape": Datatype(
        "Shape",
        ["Real", "Colour"],
        """(declare-datatype Shape
            ((dot) (disc (radius Real)) (bar (size Real) (paint Colour)) (mark (lit Bool))))""",
        ["dot", "(disc 0.5)", "(bar 1.0 red)", "(mark true)"],
        [
            ("Shape", "(disc {Real}); (bar {Real} {Colour}); (mark {Bool})"),
            (
                "Real",
                "(radius {Shape}); (match {Shape} (((disc r) r) ((bar s c) s) (rest {Real})))",
            ),
            ("Colour", "(paint {Shape})"),
            ("Bool", "((_ is disc) {Shape}); (is-bar {Shape}); (lit {Shape})"),
        ],
    ),
    "Option": Datatype(
        "(Option (_ BitVec 3))",
        ["Word"],
        "(declare-datatypes ((Option 1)) ((par (T) ((none) (some (value T))))))",
        ["(as none (Option (_ BitVec 3)))", "(some #b000)", "(some #b101)"],
        [
            ("Option", "(some {Word})"),
            ("Word", "(value {Option}); (match {Option} (((some w) w) (none {Word})))"),
            ("Bool", "(match {Option} ((none false) ((some w) (bvult w {Word}))))"),
        ],
    ),
    "Stack": Datatype(
        "Stack",
        ["Int"],
        "(declare-datatype Stack ((empty) (on (top Int) (below Stack))))",
        ["empty", "(on 0 empty)", "(on 1 (on 0 empty))"],
        [
            ("Stack", "(on {Int} {Stack}); (on {Int.} {Stack.}); (below {Stack})"),
            ("Int", "(top {Stack}); (match {Stack} (((on n rest) n) (empty {Int})))"),
            ("Bool", "((_ is on) {Stack}); (distinct {Stack} {Stack} {Stack})"),
        ],
        """(define-fun-rec height ((s Stack)) Int
            (match s ((empty 0) ((on n rest) (+ 1 (height rest))))))""",
        [("Int", "(height {Stack})")],
    ),
    "Tree": Datatype(
        "Tree",
        [],
        """(declare-datatypes ((Tree 0) (Forest 0))
            (((leaf (ripe Bool)) (fork (branches Forest)))
             ((bare) (grow (first Tree) (others Forest)))))""",
        ["(leaf false)", "(fork bare)"],
        [
            ("Tree", "(fork (grow {Tree} bare)); (fork (grow {Tree} (branches {Tree})))"),
            ("Tree", "(leaf {Bool}); (first (branches {Tree}))"),
            ("Bool", "((_ is leaf) {Tree}); (ripe {Tree}); (= (branches {Tree}) bare)"),
        ],
    ),
    "Box": Datatype(
        "Box",
        ["U"],
        "(declare-datatype Box ((box (content U) (sealed Bool)) (lost)))",
        [],
        [
            ("Box", "(box {U} {Bool}); (ite {Bool} lost {Box})"),
            ("U", "(content {Box})"),
            ("Bool", "(sealed {Box}); ((_ is box) {Box})"),
        ],
    ),
    "Vector": Datatype(
        "Vector",
        ["Int"],
        "(declare-datatype Vector ((vector (cells (Array Int Int)) (length Int))))",
        [],
        [
            ("Vector", "((_ update-field length) {Vector} {Int})"),
            ("Int", "(length {Vector}); (length {Vector.}); (length {Vector.})"),
            ("Ints", "(cells {Vector})"),
        ],
    ),
    "Ledger": Datatype(
        "Ledger",
        ["Ints", "Colour"],
        "(declare-datatype Ledger ((ledger (rows (Array Int Int)) (ink Colour))))",
        [],
        [
            ("Ledger", "(ledger {Ints} {Colour})"),
            ("Ints", "(rows {Ledger})"),
            ("Colour", "(ink {Ledger})"),
        ],
    ),
}
