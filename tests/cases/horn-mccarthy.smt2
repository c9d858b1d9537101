; expect: sat
; why: McCarthy's function gives 91 up to 101
(set-logic HORN)
(declare-fun mc (Int Int) Bool)
(assert (forall ((m Int)) (=> (> m 100) (mc m (- m 10)))))
(assert (forall ((m Int) (p Int) (n Int)) (=> (and (<= m 100) (mc (+ m 11) p) (mc p n)) (mc m n))))
(assert (forall ((m Int) (n Int)) (=> (and (<= m 101) (mc m n)) (= n 91))))
(check-sat)
