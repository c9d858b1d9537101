(set-info :status unsat)
(check-sat)
