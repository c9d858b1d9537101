"""What a call of a witness or a strategy gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from qsma.api.keys import SymbolMap
from qsma.api.libraries import name_of
from qsma.api.values import PythonValue


def outputs(symbols: list[Any], values: dict[int, PythonValue]) -> dict[Any, PythonValue]:
    """The result of a call. The keys of `values` are positions in `symbols`."""
    names = [name_of(symbol) for symbol in symbols]
    counts = Counter(names)
    keys = [name if counts[name] == 1 else s for name, s in zip(names, symbols, strict=True)]
    result = _Outputs({keys[place]: value for place, value in values.items()})
    result.keys_by_symbol = SymbolMap(zip(symbols, keys, strict=True))
    return result


class _Outputs(dict[Any, PythonValue]):
    """A dict that can also be indexed by symbol. Its keys are names, which `**` and JSON need,
    except that outputs which share a name have their symbols as keys."""

    keys_by_symbol: SymbolMap[Any, Any]

    def _key(self, key: object) -> object:
        return self.keys_by_symbol.get(key, key)

    def __getitem__(self, key: object) -> PythonValue:
        return super().__getitem__(self._key(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self._key(key))

    def get(self, key: object, default: Any = None, /) -> Any:
        return super().get(self._key(key), default)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        by_symbol = {key: symbol for symbol, key in self.keys_by_symbol.items()}
        return SymbolMap((by_symbol.get(key, key), item) for key, item in self.items()) == {**other}

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __reduce__(self) -> tuple[object, ...]:
        """A pickle or a copy is a plain `dict`."""
        return dict, (list(self.items()),)
