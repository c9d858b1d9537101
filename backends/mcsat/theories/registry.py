"""The registry: which theory takes which sorts and predicates, and which projector serves it."""

from __future__ import annotations

from mcsat.core.projector import Projector
from mcsat.core.theory import Host, Procedure, Theory
from mcsat.hints import Callable, Final, cast, final
from mcsat.terms.operator import symbols
from mcsat.terms.term import Term


@final
class _Entry:
    """`takes` lists families of sorts, and predicates. "f.C" is the class C in `f/theory.py` or
    `f/projector.py`. It is named and not imported, so that a problem loads only what it uses."""

    def __init__(self, takes: str, theory: str, projector: str) -> None:
        self.symbols = symbols(*takes.split())
        self.theory = theory
        self.projector = projector


# MBU goes down this list, so a theory stands before those whose terms its own may contain.
_ENTRIES: Final = [
    _Entry("Datatype tester field selection", "datatypes.Datatypes", "datatypes.DatatypeProjector"),
    _Entry("Declared Cardinal Opaque =", "congruence.Congruence", "arrays.ArrayProjector"),
    _Entry("Function apply", "functions.Functions", "arrays.ArrayProjector"),
    _Entry("Array select", "arrays.Arrays", "arrays.ArrayProjector"),
    _Entry("BitVec bvequal bvult bvslt bit", "bitvectors.BitVectors", "bitvectors.WordProjector"),
    _Entry(
        "Int Real constraint root-bound", "arithmetic.Coordinator", "arithmetic.ArithmeticProjector"
    ),
]
_CLASSES: Final[dict[str, object]] = {}


def theories_for(mask: int) -> list[type[Theory]]:
    """The theories that take any of these symbols."""
    return [cast(type[Theory], _load(e.theory, "theory")) for e in _ENTRIES if e.symbols & mask]


def projector_for(mask: int, done: list[type[Projector]]) -> type[Projector] | None:
    """The first projector for any of these symbols, other than those that are `done`."""
    for entry in _ENTRIES:
        if entry.symbols & mask:
            kind = cast(type[Projector], _load(entry.projector, "projector"))
            if kind not in done:
                return kind
    return None


def theory_of_procedure(predicates: list[Term], procedure: Procedure) -> Callable[[Host], Theory]:
    """The maker of a theory that takes a client's predicates, and asks the client about them."""
    from mcsat.theories.blackbox.theory import black_box  # for a quick start

    return black_box(predicates, procedure)


def _load(path: str, file: str) -> object:
    if path not in _CLASSES:
        folder, _, name = path.partition(".")
        # Compiled, an import statement is far quicker than `__import__`, and most files need these.
        if folder == "arithmetic":
            import mcsat.theories.arithmetic.projector  # for a quick start
            import mcsat.theories.arithmetic.theory  # noqa: F401  # for a quick start
        module = __import__(f"mcsat.theories.{folder}.{file}", fromlist=[name])
        _CLASSES[path] = getattr(module, name)
    return _CLASSES[path]
