; Which heater settings keep a room between 18 and 24 degrees, whatever the weather?
; `qsma qe` gives them all, and `qsma solve` the cheapest.
(set-logic LRA)
(set-info :status sat)
(declare-const heater Real)
(assert (forall ((outside Real) (sun Real))
  (=> (and (<= 4 outside 8) (<= 0 sun 0.2))
      (<= 18 (+ outside (* 8 (+ heater sun))) 24))))
(minimize heater)
(check-sat)
(get-objectives)
