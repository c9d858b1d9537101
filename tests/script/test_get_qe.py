from scripts import pigeonhole, replies, run_script


def test_it_neither_reads_nor_disturbs_the_assertions():
    script = """(declare-const x Real)(assert (= x 5))(check-sat)
        (get-qe (exists ((y Real)) (< 1 y x)))(get-value (x))(check-sat)"""
    assert replies(script) == ["sat", "(> x 1.0)", "((x 5.0))", "sat"]


def test_it_takes_a_formula():
    error = '(error "in:1:9: this term has sort Int, but Bool is expected")'
    assert run_script("(get-qe 1)") == (1, [error])


def test_a_timeout_is_an_error():
    declarations, hard = pigeonhole()
    variables = declarations.replace("declare-const ", "")
    script = f"(set-option :timeout 20)\n(get-qe (exists ({variables}) {hard}))(check-sat)"
    assert replies(script, pipe=True) == ['(error "in:2:1: timeout")', "sat"]
