; The least multiplier with which a shift by 19 divides every 16-bit number by 10.
(declare-const magic (_ BitVec 40))
(assert (forall ((x (_ BitVec 40)))
  (=> (bvult x (_ bv65536 40))
      (= (bvlshr (bvmul x magic) (_ bv19 40)) (bvudiv x (_ bv10 40))))))
(minimize magic)
(check-sat)
(get-objectives)
