; A guard picks a post, an intruder appears, and the guard steps by at most 3.
; Then the intruder moves by at most 1, and must still be within 2 of the guard.
(declare-const post Real)
(assert (forall ((seen Real))
  (=> (<= 0 seen 8)
      (exists ((step Real))
        (and (<= (- 3) step 3)
             (forall ((dodge Real))
               (=> (<= (- 1) dodge 1)
                   (<= (- 2) (- (+ seen dodge) (+ post step)) 2))))))))
(check-sat)
