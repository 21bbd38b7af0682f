"""The rulebooks that a pack uses, each as one file."""

from hashlib import sha256

from ...engine.rulebook.rulebook import Rulebook
from .rows import PackedAssumption


class Rulebooks:
    def __init__(self) -> None:
        self._used: dict[str, Rulebook] = {}

    def file(self, rulebook: Rulebook) -> str:
        """Adds a rulebook, and returns its file's name."""
        name = f"rulebooks/{sha256(rulebook.text.encode()).hexdigest()[:16]}.toml"
        self._used[name] = rulebook
        return name

    def files(self) -> dict[str, bytes]:
        return {name: rulebook.text.encode() for name, rulebook in self._used.items()}

    def assumptions(self) -> list[PackedAssumption]:
        return [
            PackedAssumption(name, assumption.key, " ".join(assumption.text.split()))
            for name in sorted(self._used)
            for assumption in self._used[name].assumptions
        ]
