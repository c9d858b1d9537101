"""The types and functions that generated C may need, each after those that it uses.

`$name` stands for the helper of that name. The type `$big` is given two spare bits above its
sign and the largest value that can occur, as comparing and dividing double their operands.
"""

HELPERS = {
    "wide": "__extension__ typedef unsigned __int128 $wide;",
    "finite": """static bool $finite(double x)
{
    return x - x == 0;
}""",
    "sqrt": """/* Newton's iteration, which needs no library. A negative number gives 0. */
static double $sqrt(double a)
{
    double x = a > 1 ? a : 1;
    if (a <= 0 || a - a != 0)
        return a <= 0 ? 0 : a;
    while (x / 2 + a / x / 2 < x)
        x = x / 2 + a / x / 2;
    return x;
}""",
    "side": """/* The sign of c[0] + c[1]*x + ..., or 0 if that is small by the factor slack. */
static int $side(int n, const double *c, double x, double slack)
{
    double value = 0, size = 0;
    for (int i = n; i >= 0; i--) {
        value = value * x + c[i];
        size = size * (x < 0 ? -x : x) + (c[i] < 0 ? -c[i] : c[i]);
    }
    return slack > 0 ? (value > slack * size) - (value < -slack * size) : (value > 0) - (value < 0);
}""",
    "roots": """/* The distinct real roots, ascending. Those of the derivative part them. */
static int $roots(int n, const double *c, double *found)
{
    double slope[$degree] = {0}, ends[$degree + 1] = {0}, bound = 1;
    int count = 0;
    while (n > 0 && c[n] == 0)
        n--;
    if (n <= 0)
        return 0;
    for (int i = 0; i < n; i++) {
        slope[i] = (i + 1) * c[i + 1];
        bound += c[i] / c[n] < 0 ? -c[i] / c[n] : c[i] / c[n];
    }
    const int turns = $roots(n - 1, slope, ends + 1);
    ends[0] = -2 * bound;
    for (int i = 0; i <= turns; i++) {
        double low = ends[i], high = i < turns ? ends[i + 1] : 2 * bound;
        const int first = $side(n, c, low, i > 0 ? 1e-15 : 0);
        const int last = $side(n, c, high, i < turns ? 1e-15 : 0);
        while (first * last < 0 && low < low / 2 + high / 2 && low / 2 + high / 2 < high) {
            const double middle = low / 2 + high / 2;
            *($side(n, c, middle, 0) == first ? &low : &high) = middle;
        }
        if (first != 0 && first != last)
            found[count++] = high;
    }
    return count;
}""",
    "root": """/* The k-th real root, from 1 for the least or -1 for the greatest; or else 0. */
static double $root(int k, int n, const double *c)
{
    double found[$degree] = {0};
    const int count = $roots(n, c, found);
    return k > count || -k > count ? 0 : found[k > 0 ? k - 1 : count + k];
}""",
    "div64": """/* Euclid's quotient, or 0 if b is 0. */
static int64_t $div64(int64_t a, int64_t b)
{
    return b == 0 ? 0 : a / b - (a % b < 0 ? (b > 0 ? 1 : -1) : 0);
}""",
    "mod64": """static int64_t $mod64(int64_t a, int64_t b)
{
    return a % b + (a % b < 0 ? b : 0);
}""",
    "limbs": "enum { $limbs = $count };",
    "big": """/* Two's complement, lowest limb first, and long enough for every value below. */
typedef struct { uint32_t limb[$limbs]; } $big;""",
    "uint": """static $big $uint(uint64_t n)
{
    const $big r = {{(uint32_t)n, (uint32_t)(n >> 32)}};
    return r;
}""",
    "int": """static $big $int(int64_t n)
{
    $big r = $uint((uint64_t)n);
    for (int i = 2; i < $limbs; i++)
        r.limb[i] = n < 0 ? UINT32_MAX : 0;
    return r;
}""",
    "pow2": """static $big $pow2(int exponent)
{
    $big r = {{0}};
    r.limb[exponent / 32] = (uint32_t)1 << exponent % 32;
    return r;
}""",
    "add": """static $big $add($big a, $big b)
{
    uint64_t carry = 0;
    for (int i = 0; i < $limbs; i++, carry >>= 32) {
        carry += (uint64_t)a.limb[i] + b.limb[i];
        a.limb[i] = (uint32_t)carry;
    }
    return a;
}""",
    "sub": """static $big $sub($big a, $big b)
{
    uint64_t borrow = 0;
    for (int i = 0; i < $limbs; i++, borrow >>= 63) {
        borrow = (uint64_t)a.limb[i] - b.limb[i] - borrow;
        a.limb[i] = (uint32_t)borrow;
    }
    return a;
}""",
    "neg": """static $big $neg($big a)
{
    return $sub($uint(0), a);
}""",
    "mul": """static $big $mul($big a, $big b)
{
    $big r = {{0}};
    for (int i = 0; i < $limbs; i++) {
        uint64_t carry = 0;
        for (int j = i; a.limb[i] != 0 && j < $limbs; j++, carry >>= 32) {
            carry += (uint64_t)a.limb[i] * b.limb[j - i] + r.limb[j];
            r.limb[j] = (uint32_t)carry;
        }
    }
    return r;
}""",
    "sign": """static int $sign($big a)
{
    for (int i = 0; i < $limbs; i++)
        if (a.limb[i] != 0)
            return a.limb[$limbs - 1] >> 31 != 0 ? -1 : 1;
    return 0;
}""",
    "cmp": """static int $cmp($big a, $big b)
{
    return $sign($sub(a, b));
}""",
    "div": """/* Euclid's quotient, or 0 if b is 0. */
static $big $div($big a, $big b)
{
    $big q = {{0}};
    int32_t places = 0;
    if ($sign(b) <= 0)
        return $sign(b) == 0 ? q : $neg($div(a, $neg(b)));
    if ($sign(a) < 0)
        return $sub($int(-1), $div($sub($int(-1), a), b));
    for (; $cmp(b, a) <= 0; places++)
        b = $add(b, b);
    for (; places > 0; places--) {
        a = $add(a, a);
        q = $add(q, q);
        if ($cmp(a, b) >= 0) {
            a = $sub(a, b);
            q.limb[0] |= 1;
        }
    }
    return q;
}""",
    "low": """static uint64_t $low($big a)
{
    return (uint64_t)a.limb[1] << 32 | a.limb[0];
}""",
    "narrow": """static int64_t $narrow($big a)
{
    const uint64_t n = $low(a);
    return n >> 63 != 0 ? -(int64_t)~n - 1 : (int64_t)n;
}""",
    "clamp": """/* The nearest int64_t. If that is not a itself, *fits becomes false. */
static int64_t $clamp($big a, bool *fits)
{
    if ($cmp(a, $int($narrow(a))) == 0)
        return $narrow(a);
    *fits = false;
    return $sign(a) < 0 ? INT64_MIN : INT64_MAX;
}""",
    "scaled": """/* x times 2^1074, which is whole for every finite double. */
static $big $scaled(double x)
{
    int exponent = 1074;
    if (!$finite(x))
        return $int(0);
    for (; x > 1e18 || x < -1e18; exponent++)
        x /= 2;
    for (; x != (double)(int64_t)x; exponent--)
        x *= 2;
    return $mul($pow2(exponent), $int((int64_t)x));
}""",
    "round": """/* The double nearest to n / d, for a positive d. From 2^53 on, doubles skip
 * integers, so there *fits becomes false unless the result is exact. */
static double $round($big n, $big d, bool *fits)
{
    int32_t exponent = 0;
    uint64_t digits = 0;
    double x;
    if ($sign(n) <= 0)
        return $sign(n) == 0 ? 0.0 : -$round($neg(n), d, fits);
    for (; $cmp(n, $add(d, d)) >= 0; exponent++)
        d = $add(d, d);
    for (; $cmp(n, d) < 0 && exponent > -1022; exponent--)
        n = $add(n, n);
    for (int i = 0; i < 53; i++, n = $add(n, n)) {
        digits *= 2;
        if ($cmp(n, d) >= 0) {
            n = $sub(n, d);
            digits++;
        }
    }
    if (exponent > 1023 || (exponent >= 53 && $sign(n) != 0))
        *fits = false;
    if ($cmp(n, d) > 0 || ($cmp(n, d) == 0 && digits % 2 == 1))
        digits++;
    for (x = (double)digits; exponent > 52; exponent--)
        x *= 2;
    for (; exponent < 52; exponent++)
        x /= 2;
    return x;
}""",
}
