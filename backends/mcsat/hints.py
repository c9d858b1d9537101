"""Names for type annotations, with stand-ins at run time. This module is never compiled.

Importing `typing` would take a third of the time that `qsma solve` needs for a typical file.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Final, cast, final

    from librt.vecs import append, vec
    from mypy_extensions import i16, i32, i64, mypyc_attr
else:
    Callable = Final = Generator = Iterator = list  # Any class that takes subscripts would do.
    i16 = i32 = i64 = int
    vec = list  # In compiled code, a `vec` is an array of unboxed numbers.

    def append(items, item):
        items.append(item)
        return items

    def cast(_type, value):
        return value

    def final(cls):
        return cls

    def mypyc_attr(**_attributes):
        return final


__all__ = [
    "Callable",
    "Final",
    "Generator",
    "Iterator",
    "append",
    "cast",
    "final",
    "i16",
    "i32",
    "i64",
    "mypyc_attr",
    "vec",
]
