"""Names that SMT-LIB or other solvers define: an error calls them unsupported, not unknown."""

from __future__ import annotations

from mcsat.hints import Final

_FUNCTIONS: Final = {
    "transcendental": """exp log ln sqrt sin cos tan sec csc cot asin acos atan arcsin arccos arctan
        arctan2 arcsec arccsc arccot sinh cosh tanh asinh acosh atanh pi euler real.pi""",
    "division-by-zero": "/0 div0 mod0 rem0 ^0 bvudiv0 bvsdiv0 bvurem0 bvsrem0 bvsmod0",
    "arithmetic": "iand int.pow2 int.log2 div_total mod_total /_total",
    "array": "default array-ext eqrange as-array map",
    "set": "union intersection setminus complement subset member singleton insert card",
    "bit-vector": "bvultbv bvsltbv bvredxor bvrol bvror bvinc bvdec",
    "floating-point": """fp to_fp RNE RNA RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway
        roundTowardPositive roundTowardNegative roundTowardZero""",
    "string": "int.to.str",
    "tuple": "tuple mkTuple",
    "separation-logic": "sep pto wand",
}
_PREFIXES: Final = {
    "str.": "string",
    "re.": "string",
    "char.": "string",
    "seq.": "sequence",
    "fp.": "floating-point",
    "set.": "set",
    "rel.": "relation",
    "bag.": "bag",
    "ff.": "finite-field",
    "sep.": "separation-logic",
    "tuple.": "tuple",
}
_COMMANDS: Final = """declare-codatatype declare-codatatypes declare-sort-parameter
    display help apply labels get-consequences get-interpolant-next get-abduct get-qe-disjunct
    get-learned-literals get-difficulty get-timeout-core block-model block-model-values declare-heap
    declare-pool query synth-fun synth-inv constraint inv-constraint check-synth check-allsat
    include"""


def theory_of_function(name: str) -> str | None:
    for theory, names in _FUNCTIONS.items():
        if name in names.split():
            return theory
    return _PREFIXES.get(name[: name.find(".") + 1])


def is_command(name: str) -> bool:
    return name in _COMMANDS.split()
