; Round a down to a multiple of 8. `qsma witness` finds the mask.
(assert (forall ((a (_ BitVec 64)))
  (exists ((m (_ BitVec 64)))
    (and (bvule m a)
         (bvult (bvsub a m) (_ bv8 64))
         (= (bvand m (_ bv7 64)) (_ bv0 64))))))
(check-sat)
