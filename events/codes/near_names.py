"""Which known name a name nearly matches: but for case, spaces and punctuation, or but for one typing error."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


def folded(name: str) -> str:
    """A name's letters and digits, in capitals and without accents."""
    plain = name if name.isascii() else unicodedata.normalize("NFKD", name)
    return _NOT_ALPHANUMERIC.sub("", plain).upper() or name


def respelled(names: Collection[str], known: Iterable[str]) -> dict[str, str]:
    """For each name that has one, another known name with the same letters and digits."""
    if not names:
        return {}
    by_key = _by_folded(names)
    pairs = [(name, other) for other in known for name in by_key.get(folded(other), ()) if name != other]
    return dict(sorted(pairs, reverse=True))


def mistyped(names: Collection[str], known: Iterable[str]) -> dict[str, str]:
    """For each name that has one, a known name that is one typing error away.

    Two such names agree once each has lost at most one character, so no name is compared with every other.
    """
    if not names:
        return {}
    by_key = _by_folded(names)
    by_remainder = defaultdict(list)
    for key in by_key:
        for remainder in _remainders(key):
            by_remainder[remainder].append(key)
    pairs = []
    for other in known:
        other_key = folded(other)
        near = {key for remainder in _remainders(other_key) for key in by_remainder.get(remainder, ())}
        pairs += [(name, other) for key in near if is_one_error(key, other_key) for name in by_key[key]]
    return dict(sorted(pairs, reverse=True))


def is_one_error(one: str, other: str) -> bool:
    """Whether one character is added, dropped or changed, or two neighbours have changed places."""
    if one == other:
        return False
    same = next((n for n, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))
    a, b = one[same:], other[same:]
    return a[1:] == b[1:] or a[1:] == b or a == b[1:] or (a[:2] == b[:2][::-1] and a[2:] == b[2:])


def _by_folded(names: Iterable[str]) -> dict[str, list[str]]:
    by_key = defaultdict(list)
    for name in names:
        by_key[folded(name)].append(name)
    return by_key


def _remainders(key: str) -> set[str]:
    return {key[:n] + key[n + 1 :] for n in range(len(key) + 1)}
