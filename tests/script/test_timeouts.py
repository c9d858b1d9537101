from scripts import pigeonhole, replies, run_script

DECLARATIONS, HARD = pigeonhole()
LONG = f"(assert (or {'true ' * 5000}))"  # several polls of the clock long
INSTANT = 1e-9


def test_the_script_goes_on_after_unknown():
    script = f"""{DECLARATIONS}(set-option :timeout 20)(push 1)(assert {HARD})(check-sat)
        (get-info :reason-unknown)(pop 1)(set-option :timeout 0)(check-sat)"""
    assert replies(script) == ["unknown", "(:reason-unknown timeout)", "sat"]


def test_reset_forgets_the_reason():
    script = f"{DECLARATIONS}(assert {HARD})(set-option :timeout 1)(check-sat)(reset)"
    status, written = run_script(script + "(get-info :reason-unknown)")
    assert (status, written) == (0, ["unknown", '(:reason-unknown "")'])


def test_the_option_does_not_cut_assertions_short():
    assert replies(f'(set-option :timeout 1){LONG * 4}(echo "read")') == ['"read"']


def test_the_option_does_not_extend_the_flag():
    script = f"(set-option :timeout 4000000){DECLARATIONS}(assert {HARD})(check-sat)"
    assert replies(script, timeout=0.3) == ["unknown"]


def test_a_file_ends_if_time_runs_out_in_an_assertion():
    assert replies(f"{LONG}(check-sat)(check-sat)", timeout=INSTANT) == ["unknown"]


def test_a_pipe_is_told_that_its_assertion_was_dropped():
    assert replies(f"{LONG}(get-assertions)", pipe=True, timeout=INSTANT) == [
        '(error "in:1:1: timeout")',
        "()",
    ]


def test_a_value_that_takes_too_long_is_an_error():
    variables = DECLARATIONS.replace("declare-const ", "")
    script = f"""(define-const hard Bool (exists ({variables}) {HARD}))(check-sat)
(set-option :timeout 20)
(get-value (hard))"""
    assert run_script(script) == (1, ["sat", '(error "in:3:1: timeout")'])
