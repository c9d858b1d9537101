; The unsatisfiable example of the QSMA talk. Whatever x is, y = 1 leaves no z with 0 <= z <= -1.
(set-logic LRA)
(set-info :status unsat)
(assert (exists ((x Real)) (forall ((y Real)) (exists ((z Real))
  (and (>= z 0) (>= x 0) (<= (+ y z) 0))))))
(check-sat)
