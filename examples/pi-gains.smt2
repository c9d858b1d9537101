; Which gains of a PI controller stabilise the plant 1/((s + 1)(s + p)) for every pole p in [1, 2]?
; The loop's polynomial is s^3 + (1 + p) s^2 + (p + kp) s + ki, and this is Hurwitz's test.
(declare-const kp Real)
(declare-const ki Real)
(assert (forall ((p Real))
  (=> (<= 1 p 2) (and (> ki 0) (> (* (+ 1 p) (+ p kp)) ki)))))
