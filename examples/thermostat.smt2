; Is there one heater setting that keeps a room between 18 and 24 degrees, whatever the weather?
(set-option :produce-models true)
(set-logic LRA)
(set-info :status sat)

; The heater's power, in kilowatts.
(declare-const heater Real)
(assert (<= 0 heater 3))

; Where the temperature settles: 8 degrees above the outside for each kilowatt of heat.
(define-fun room ((outside Real) (heat Real)) Real (+ outside (* 8 heat)))

; It is 4 to 8 degrees outside, and the sun adds up to 0.2 kilowatts.
; Let it reach 10 degrees outside, and no setting will do: the answer becomes unsat.
(assert (forall ((outside Real) (sun Real))
  (=> (and (<= 4 outside 8) (<= 0 sun 0.2))
      (<= 18 (room outside (+ heater sun)) 24))))

(check-sat)
(get-value (heater)) ; anything from 1.75 to 1.8
