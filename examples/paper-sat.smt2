; The satisfiable example of the QSMA talk. Take x = 0, and answer any y with z = max(0, -y).
(set-logic LRA)
(set-info :status sat)
(assert (exists ((x Real)) (forall ((y Real)) (exists ((z Real))
  (and (>= z 0) (>= x 0) (>= (+ y z) 0))))))
(check-sat)
