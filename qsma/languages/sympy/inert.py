"""Subclasses of SymPy's functions and relations that are evaluated only at numbers.

SymPy simplifies a node whenever it is built, and `subs`, `xreplace` and unpickling all build nodes
anew. Some of its rules are wrong. For an even `e`, `e/6` is taken to be whole and `e/3` not to
be; `Mod(2*Mod(n, 5), 3)` squares the inner remainder; and a `Piecewise` within a condition loses a
Boolean symbol that guards it. Each class here has the name of its base, and so prints as that does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy.core.operations import LatticeOp
from sympy.functions.elementary import piecewise

from qsma.languages.algebraic import with_plain_roots
from qsma.languages.sympy.nodes import Stored, arguments, assembled, bottom_up, kind_of
from qsma.languages.sympy.python_code import Printed

INERT: dict[type, Any] = {}  # This maps a class of SymPy to our subclass of it.


class _Twin(Stored):
    """A node that equals SymPy's own node with the same arguments.

    Its hash differs all the same. Otherwise SymPy's caches would put that node in its place, or
    give it the result of a substitution in that node.
    """

    __slots__ = ()
    stands_for: Any

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.__name__ == cls.__bases__[-1].__name__:
            cls.stands_for = cls.__bases__[-1]
            INERT[cls.stands_for] = cls

    def __eq__(self: Any, other: Any) -> bool:
        is_alike = kind_of(self) is kind_of(other)
        return is_alike and bool(self._hashable_content() == other._hashable_content())

    def __hash__(self) -> int:
        return ~int(sympy.Basic.__hash__(self))


class _Inert(_Twin):
    __slots__ = ()

    def __new__(cls, *args: Any, evaluate: bool = True) -> Any:
        return cls._of([sympy.sympify(each, strict=True) for each in args])

    @classmethod
    def _of(cls, args: Sequence[Any]) -> Any:
        if all(each.is_number for each in args):
            return cls.stands_for(*map(with_plain_roots, args))
        return assembled(cls, list(sympy.ordered(args)) if issubclass(cls, LatticeOp) else args)

    def _changed(self, change: Callable[[Any], Any]) -> Sequence[Any]:
        return [change(each) for each in arguments(self)]

    def _rebuilt(self, change: Callable[[Any], Any]) -> Any:
        args = self._changed(change)
        return self if tuple(args) == arguments(self) else self._of(args)

    def _eval_subs(self, old: Any, new: Any) -> Any:
        return new if self == old else self._rebuilt(lambda each: each._subs(old, new))

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        for key in (self, assembled(kind_of(self), arguments(self))):
            if key in rule:
                return rule[key], True
        result = self._rebuilt(lambda each: sympy.sympify(each._xreplace(rule)[0], strict=True))
        return result, result is not self

    def _eval_power(self, exponent: Any) -> None:
        return None


class _Relation(Printed, _Inert):
    __slots__ = ()

    @classmethod
    def _of(cls, args: Sequence[Any]) -> Any:
        if any(each is sympy.zoo or each is sympy.nan for each in args):
            return sympy.false  # A relation holds only where its divisors are not zero.
        if args[0] == args[1] and args[0].is_Symbol:
            return cls.stands_for(0, 0)
        if all(map(_is_plain_polynomial, args)):
            plain = cls.stands_for(*args)
            if plain.is_Relational:
                return plain
        return super()._of(args)

    @property
    def func(self) -> Any:
        """SymPy looks this up in tables to reverse or negate a relation, so it must be the base."""
        return self.stands_for

    @property
    def negated(self: Any) -> Any:
        plain = assembled(self.stands_for, self.args).negated
        return assembled(INERT[type(plain)], plain.args)


def _is_plain_polynomial(root: Any) -> bool:
    """Whether SymPy's own relations are sound on `root`, whatever numbers are substituted."""
    if root.is_Add or root.is_Mul:
        return all(map(_is_plain_polynomial, root.args))
    if root.is_Pow:
        return bool(root.exp.is_Integer and root.exp > 0 and _is_plain_polynomial(root.base))
    return bool(root.is_Rational or (root.is_Symbol and not root.is_even))


class _Cases(Printed, _Inert):
    """Substitution skips a branch that is not taken, where it might make a divisor zero."""

    __slots__ = ()

    @classmethod
    def _of(cls, args: Sequence[Any]) -> Any:
        pairs: list[Any] = []
        for value, condition in args:
            if condition is sympy.true and type(value) is cls:
                pairs += arguments(value)
            elif condition is not sympy.false:
                test = converted(condition, {sympy.Piecewise: Cases}, ())
                pairs.append(assembled(ExprCondPair, [value, test]))
            if condition is sympy.true:
                break
        if not pairs:
            return sympy.nan
        is_settled = pairs[-1].cond is sympy.true and all(p.expr == pairs[0].expr for p in pairs)
        return pairs[0].expr if is_settled else assembled(cls, pairs)

    def _changed(self, change: Callable[[Any], Any]) -> Sequence[Any]:
        pairs = []
        for value, test in arguments(self):
            condition = change(test)
            if condition is not sympy.false:
                pairs.append(assembled(ExprCondPair, [change(value), condition]))
            if condition is sympy.true:
                break
        return pairs


class ExprCondPair(_Inert, piecewise.ExprCondPair):
    @classmethod
    def _of(cls, args: Sequence[Any]) -> Any:
        return assembled(cls, args)


class Piecewise(_Cases, sympy.Piecewise): ...


class Cases(_Cases, sympy.Expr):
    """A `Piecewise` in a condition or under a quantifier, which SymPy must not recognise.

    SymPy relies on there being no `Piecewise` in the condition of another. It lifts each one out
    of a new condition, and would take a test of a bound symbol past its quantifier.
    """

    is_commutative = True

    def as_piecewise(self) -> Any:
        return assembled(Piecewise, self.args)

    def _sympystr(self, printer: Any) -> Any:
        return printer._print(self.as_piecewise())

    _sympyrepr = _latex = _pretty = _ccode = _cxxcode = _sympystr


class ComplexRootOf(_Twin, sympy.ComplexRootOf):
    """SymPy's root cannot be lambdified, and `xreplace` takes its polynomial's symbol for free."""

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        return rule.get(self, self), self in rule

    def _pythoncode(self, printer: Any) -> str:
        return str(printer._print(self.evalf(50)))

    _mpmathcode = _lambdacode = _numpycode = _cupycode = _jaxcode = _pythoncode


class Mod(Printed, _Inert, sympy.Mod): ...


class floor(Printed, _Inert, sympy.floor): ...  # noqa: N801


class Equality(_Relation, sympy.Equality): ...


class Unequality(_Relation, sympy.Unequality): ...


class LessThan(_Relation, sympy.LessThan): ...


class StrictLessThan(_Relation, sympy.StrictLessThan): ...


class GreaterThan(_Relation, sympy.GreaterThan): ...


class StrictGreaterThan(_Relation, sympy.StrictGreaterThan): ...


# No answer has the classes below. They serve a substitution under a quantifier.


class ceiling(_Inert, sympy.ceiling): ...  # noqa: N801


class frac(_Inert, sympy.frac): ...  # noqa: N801


class sign(_Inert, sympy.sign): ...  # noqa: N801


class Abs(_Inert, sympy.Abs): ...


class Heaviside(_Inert, sympy.Heaviside): ...


class Max(_Inert, sympy.Max): ...


class Min(_Inert, sympy.Min): ...


class Contains(_Inert, sympy.Contains): ...


def converted(root: Any, kinds: dict[type, Any], opaque: type | tuple[()]) -> Any:
    """`root` with other classes for those in `kinds`, outside the nodes of type `opaque`."""
    results: dict[int, Any] = {}
    for node, old in bottom_up(root, lambda n: () if isinstance(n, opaque) else arguments(n)):
        new, kind = [results[id(each)] for each in old], kinds.get(kind_of(node), type(node))
        if kind is type(node) and all(a is b for a, b in zip(new, old, strict=True)):
            results[id(node)] = node
        else:
            results[id(node)] = rebuilt(kind, new)
    return results[id(root)]


def rebuilt(kind: Any, args: Sequence[Any]) -> Any:
    """A node with these arguments. Arithmetic, relations, `And` and `Or` are not simplified."""
    is_known = issubclass(kind, (Cases, sympy.Add, sympy.Mul, sympy.Pow, *INERT))
    return assembled(kind, args) if is_known or kind in (sympy.And, sympy.Or) else kind(*args)
