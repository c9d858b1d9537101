; expect: sat
; why: a clause over flags that NLSAT and the simplex each count must not become one inequality
(declare-const a Bool)(declare-const b Bool)(declare-const c Bool)(declare-const d Bool)
(declare-const e Bool)(declare-const n Int)(declare-const x Real)(declare-const y Real)
(assert (or a e))
(assert (= (* x y) (+ (ite a 1.0 0.0) (ite b 1.0 0.0) (ite c 1.0 0.0) (ite d 1.0 0.0))))
(assert (= n (+ (ite e 1 0) (ite b 1 0) (ite c 1 0) (ite d 1 0))))
(check-sat)
