procedure Sum(n: int) returns (s: int)
  requires n >= 0;
  ensures s >= n;
{
  var i: int;
  i, s := 0, 0;
  while (i < n) invariant 0 <= i && i <= n && s >= i;
  {
    i := i + 1;
    s := s + i;
  }
}

// Wrong if x is 0.
procedure Mark(a: [int]int, x: int) returns (b: [int]int)
  ensures b[x] == 1;
  ensures b[0] == a[0];
{
  b := a;
  b[x] := 1;
}
