; Whatever the weather, some heater setting keeps a room between 18 and 24 degrees.
; `qsma witness` says which.
(set-logic LRA)
(set-info :status sat)
(assert (forall ((outside Real))
  (=> (<= 0 outside 24)
      (exists ((heater Real))
        (and (<= 0 heater 3) (<= 18 (+ outside (* 8 heater)) 24))))))
(check-sat)
