"""pySMT's bit-vector operators, both ways."""

from __future__ import annotations

from pysmt import operators as op
from pysmt.fnode import FNode
from pysmt.formula import FormulaManager

from mcsat.terms.term import Term, TermTable
from mcsat.terms.word_rewriting import complement, constant, extend, extract, linear
from mcsat.terms.words import BIT, BVSUM, EXTRACT, SIGN_EXTEND, Word, width_of
from qsma.errors import InputError
from qsma.languages.pysmt.sorts import checked_width
from qsma.languages.smtlib.bitvectors import binary, rotate_right

_BINARY = {
    op.BV_AND: "bvand",
    op.BV_OR: "bvor",
    op.BV_XOR: "bvxor",
    op.BV_CONCAT: "concat",
    op.BV_ADD: "bvadd",
    op.BV_SUB: "bvsub",
    op.BV_MUL: "bvmul",
    op.BV_UDIV: "bvudiv",
    op.BV_UREM: "bvurem",
    op.BV_SDIV: "bvsdiv",
    op.BV_SREM: "bvsrem",
    op.BV_LSHL: "bvshl",
    op.BV_LSHR: "bvlshr",
    op.BV_ASHR: "bvashr",
    op.BV_COMP: "bvcomp",
    op.BV_ULT: "bvult",
    op.BV_ULE: "bvule",
    op.BV_SLT: "bvslt",
    op.BV_SLE: "bvsle",
}
_UNARY = (op.BV_NOT, op.BV_NEG, op.BV_EXTRACT, op.BV_ROL, op.BV_ROR, op.BV_ZEXT, op.BV_SEXT)
KINDS = (op.BV_CONSTANT, *_UNARY, *_BINARY)
_METHODS = {
    "bvequal": "Equals",
    "bvult": "BVULT",
    "bvslt": "BVSLT",
    "concat": "BVConcat",
    "bvnot": "BVNot",
    "bvand": "BVAnd",
    "bvor": "BVOr",
    "bvxor": "BVXor",
    "bvmul": "BVMul",
    "bvudiv": "BVUDiv",
    "bvurem": "BVURem",
    "bvshl": "BVLShl",
    "bvlshr": "BVLShr",
    "bvashr": "BVAShr",
}


def read_word(table: TermTable, node: FNode, args: list[Term]) -> Term:
    """The term for a node of one of `KINDS`."""
    kind = node.node_type()
    width = 0 if kind in op.BV_RELATIONS else checked_width(node.bv_width())
    if kind in _BINARY:
        return binary(table, _BINARY[kind], *args)
    if kind == op.BV_CONSTANT:
        return constant(table, int(node.constant_value()), width)
    if kind == op.BV_NOT:
        return complement(table, args[0])
    if kind == op.BV_NEG:
        return linear(table, args, [-1, 0], width)
    if kind == op.BV_EXTRACT:
        if node.bv_extract_end() >= width_of(args[0]):
            raise InputError(f"an extraction does not fit a width of {width_of(args[0])}")
        return extract(table, args[0], node.bv_extract_start(), width)
    if kind in (op.BV_ZEXT, op.BV_SEXT):
        return extend(table, args[0], width, kind == op.BV_SEXT)
    steps = node.bv_rotation_step()
    return rotate_right(table, args[0], steps if kind == op.BV_ROR else -steps)


def write_word(manager: FormulaManager, word: Word, args: list[FNode]) -> FNode:
    if word.operator is BVSUM:
        return _sum(manager, word, args)
    if word.operator is BIT:
        bit = manager.BVExtract(args[0], word.numbers[0], word.numbers[0])
        return manager.Equals(bit, manager.BV(1, 1))
    if word.operator is EXTRACT:
        return manager.BVExtract(args[0], word.numbers[0], word.numbers[0] + word.width - 1)
    if word.operator is SIGN_EXTEND:
        return manager.BVSExt(args[0], word.width - width_of(word.args[0]))
    return getattr(manager, _METHODS[word.operator.name])(*args)


def _sum(manager: FormulaManager, word: Word, args: list[FNode]) -> FNode:
    summands = []
    for arg, weight in zip(args, word.numbers, strict=False):
        if weight == 1:
            summands.append(arg)
        elif weight + 1 == 1 << word.width:
            summands.append(manager.BVNeg(arg))
        else:
            summands.append(manager.BVMul(manager.BV(weight, word.width), arg))
    if word.numbers[-1] or not summands:
        summands.append(manager.BV(word.numbers[-1], word.width))
    return manager.BVAdd(*summands)
