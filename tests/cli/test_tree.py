ALTERNATING = """(declare-const p1 Real)
    (assert (forall ((y Real)) (exists ((z Real)) (< (+ p1 z) y))))(check-sat)(get-model)"""


def test_text(qsma):
    assert qsma(ALTERNATING, "tree") == (
        0,
        "root: exists ((p1 Real)) (not @p1)\n"
        "  @p1: exists ((y Real)) (not @p2)\n"
        "    @p2: exists ((z Real)) (< (+ p1 z) y)\n",
        "",
    )


def test_a_shared_node_is_written_once(qsma):
    script = """(declare-const x Real)(define-const s Bool (exists ((z Real)) (> z x)))
        (assert (or s (forall ((b Bool)) (xor b s))))"""
    _, text, _ = qsma(script, "tree")
    assert text.count("(z Real)") == text.count(": as above") == 1


def test_dot_escapes_names(qsma):
    assert qsma('(assert (exists ((|"&\n| Bool)) |"&\n|))', "tree", "--dot")[1].splitlines() == [
        "digraph qsma {",
        "  node [shape=box];",
        '  n0 [label="exists () @p1"];',
        '  n0 -> n1 [label="@p1"];',
        r'  n1 [label="exists ((|\"&amp;\n| Bool)) |\"&amp;\n|"];',
        "}",
    ]


def test_it_shows_the_assertions_that_the_script_ends_with(qsma):
    script = """(set-option :global-declarations true)(push 1)(declare-const x Real)
        (assert (< x 0))(pop 1)(assert (> x 1))(exit)(assert false)"""
    assert qsma(script, "tree") == (0, "root: exists ((x Real)) (> x 1.0)\n", "")


def test_errors(qsma):
    error = '(error "in.smt2:1:1: unknown command asert; did you mean assert?")\n'
    assert qsma("(asert true)", "tree") == (1, error, "")
