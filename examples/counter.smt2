; x counts to n, and y goes twice as fast. Is y = 2n at the end?
(set-logic HORN)
(declare-fun loop (Int Int Int) Bool)
(assert (forall ((n Int)) (=> (>= n 0) (loop 0 0 n))))
(assert (forall ((x Int) (y Int) (n Int))
  (=> (and (loop x y n) (< x n)) (loop (+ x 1) (+ y 2) n))))
(assert (forall ((x Int) (y Int) (n Int))
  (=> (and (loop x y n) (>= x n)) (= y (* 2 n)))))
(check-sat)
