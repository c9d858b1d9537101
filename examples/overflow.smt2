; A byte grows by 100 while it is below 200. Can it ever shrink to under 50?
(set-logic HORN)
(declare-fun level ((_ BitVec 8)) Bool)
(assert (! (level #x3c) :named start))
(assert (! (forall ((b (_ BitVec 8)))
  (=> (and (level b) (bvult b #xc8)) (level (bvadd b #x64)))) :named grow))
(assert (! (forall ((b (_ BitVec 8))) (=> (level b) (bvuge b #x32))) :named claim))
(check-sat)
