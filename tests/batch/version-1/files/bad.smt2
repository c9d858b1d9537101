(assert y)
