; The economic order quantity q, for a demand d, a cost k of each order and a cost h of holding.
(define-fun cost ((d Real) (k Real) (h Real) (q Real)) Real (+ (/ (* d k) q) (/ (* h q) 2)))
(assert (forall ((d Real) (k Real) (h Real))
  (=> (and (> d 0) (> k 0) (> h 0))
      (exists ((q Real))
        (and (> q 0)
             (forall ((r Real)) (=> (> r 0) (<= (cost d k h q) (cost d k h r)))))))))
