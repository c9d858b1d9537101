; Explicit model-predictive control of a double integrator with position p and velocity v.
; The moves u0 and u1 must be feasible, and cost no more than any other feasible moves.
(define-fun next ((p Real) (v Real) (u Real)) Real (+ p v (/ u 2)))
(define-fun is-safe ((p Real) (v Real) (u Real)) Bool
  (and (<= (abs u) 1) (<= (abs (next p v u)) 5) (<= (abs (+ v u)) 5)))
(define-fun stage ((p Real) (v Real) (u Real)) Real
  (+ (^ (next p v u) 2) (^ (+ v u) 2) (^ u 2)))
(define-fun is-feasible ((p Real) (v Real) (a Real) (b Real)) Bool
  (and (is-safe p v a) (is-safe (next p v a) (+ v a) b)))
(define-fun cost ((p Real) (v Real) (a Real) (b Real)) Real
  (+ (stage p v a) (stage (next p v a) (+ v a) b)))
(assert (forall ((p Real) (v Real))
  (=> (and (<= (abs p) 5) (<= (abs v) 5) (exists ((a Real) (b Real)) (is-feasible p v a b)))
      (exists ((u0 Real) (u1 Real))
        (and (is-feasible p v u0 u1)
             (forall ((a Real) (b Real))
               (=> (is-feasible p v a b) (<= (cost p v u0 u1) (cost p v a b)))))))))
