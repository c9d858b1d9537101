; For which constants may a compiler rewrite x urem c to x & m?
(declare-const c (_ BitVec 32))
(declare-const m (_ BitVec 32))
(assert (forall ((x (_ BitVec 32))) (= (bvurem x c) (bvand x m))))
