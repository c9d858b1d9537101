"""Our counts of work, in the shape of z3's."""

from __future__ import annotations

import z3


class Statistics(z3.Statistics):
    """As in z3, a key has spaces between its words, and an attribute has underscores."""

    def __init__(self, counts: dict[str, float]) -> None:
        self._counts = sorted((name.replace("-", " "), count) for name, count in counts.items())

    def __del__(self) -> None:
        """Unlike the base class, this holds no object of z3 to release."""

    def __deepcopy__(self, memo: object = None) -> Statistics:
        return self

    def __len__(self) -> int:
        return len(self._counts)

    def __getitem__(self, idx: int) -> tuple[str, float]:
        return self._counts[idx]

    def keys(self) -> list[str]:
        return [name for name, _ in self._counts]

    def get_key_value(self, key: str) -> float:
        if key not in self.keys():
            raise z3.Z3Exception("unknown key")
        return dict(self._counts)[key]

    def __getattr__(self, name: str) -> float:
        if name.startswith("_") or name.replace("_", " ") not in self.keys():
            raise AttributeError(name)
        return self.get_key_value(name.replace("_", " "))

    def __repr__(self) -> str:
        width = max(len(name) for name, _ in self._counts)
        rows = [f":{name.replace(' ', '-'):{width}} {count}" for name, count in self._counts]
        return "(" + "\n ".join(rows) + ")"
