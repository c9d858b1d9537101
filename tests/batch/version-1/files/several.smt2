(check-sat)
(assert false)
(set-info :status unsat)
(check-sat)
