"""Checks an audit pack, with Python's standard library alone (3.9 or later).

    python check.py [PACK] [--fingerprint HASH] [--key FILE]...

PACK is the zip or its unzipped folder; without it, the folder that holds this script. The exit status is 0 if the
pack is sound, 1 if it is not, and 2 for bad usage. A script cannot vouch for itself: take it from a source that you
trust, or read it.
"""

import sys

if __name__ == "__main__" and not (sys.flags.isolated or getattr(sys.flags, "safe_path", False)):
    del sys.path[0]  # A file added beside this one must not be imported in place of the standard library.

import argparse
import csv
import io
import json
import re
import zipfile
import zlib
from base64 import b64decode
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from hashlib import sha256, sha512
from pathlib import Path
from typing import IO, Any

FORMAT, VERSION = "fallenangel-audit-pack", 1
MANIFEST, FINGERPRINT = "manifest.json", "fingerprint.txt"
RECORDS, LEVELS, EXPORT = "records.jsonl", "levels.csv", "export.jsonl"

Record = dict[str, Any]

_EPOCH = datetime.fromisoformat("1970-01-01T00:00:00+00:00")
_SIGNATURE = re.compile(r',"signature":\{"key":"([0-9a-f]{64})","ed25519":"([0-9a-f]{128})"\}\}\Z')
_SIGNED = "fallenangel signature 1\nseq: {seq}\nrecorded_at: {recorded_at}\nfile: {file}\nline: {line}\n"
_PEM = re.compile(r"-----BEGIN PUBLIC KEY-----\s*(MCowBQYDK2VwAyEA[A-Za-z0-9+/]{43}=)\s*-----END PUBLIC KEY-----")
_UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, EOFError, RuntimeError, zlib.error)


# Ed25519, as in section 5.1 of RFC 8032. A point is (X, Y, Z, T), where x = X/Z, y = Y/Z and xy = T/Z.

Point = tuple[int, int, int, int]

_P = 2**255 - 19
_ORDER = 2**252 + 27742317777372353535851937790883648493
_D = -121665 * pow(121666, -1, _P) % _P
_BASE = bytes.fromhex("58" + "66" * 31)


def _add(one: Point, other: Point) -> Point:
    a, b = (one[1] - one[0]) * (other[1] - other[0]) % _P, (one[1] + one[0]) * (other[1] + other[0]) % _P
    c, d = 2 * one[3] * other[3] * _D % _P, 2 * one[2] * other[2] % _P
    e, f, g, h = b - a, d - c, d + c, b + a
    return e * f % _P, g * h % _P, f * g % _P, e * h % _P


def _times(scalar: int, point: Point) -> Point:
    total = (0, 1, 1, 0)
    while scalar:
        if scalar & 1:
            total = _add(total, point)
        point, scalar = _add(point, point), scalar >> 1
    return total


def _point(encoded: bytes) -> Point:
    odd, y = divmod(int.from_bytes(encoded, "little"), 2**255)
    square = (y * y - 1) * pow(_D * y * y + 1, -1, _P) % _P
    x = pow(square, (_P + 3) // 8, _P)
    if x * x % _P != square:
        x = x * pow(2, (_P - 1) // 4, _P) % _P
    if len(encoded) != 32 or y >= _P or x * x % _P != square or (odd and not x):
        raise ValueError("not a point on the curve")
    x = x if x & 1 == odd else _P - x
    return x, y, 1, x * y % _P


def fits(key: bytes, message: bytes, signature: bytes) -> bool:
    """Whether the holder of this public key signed this message."""
    try:
        public, r = _point(key), _point(signature[:32])
    except ValueError:
        return False
    s = int.from_bytes(signature[32:], "little")
    if len(signature) != 64 or s >= _ORDER:
        return False
    k = int.from_bytes(sha512(signature[:32] + key + message).digest(), "little") % _ORDER
    left, right = _times(s, _point(_BASE)), _add(r, _times(k, public))
    return all((left[n] * right[2] - right[n] * left[2]) % _P == 0 for n in (0, 1))


# The log's records.


def record_hash(previous: str, record: Record) -> str:
    """A record's hash in the chain, from the hash before it."""
    moment = datetime.fromisoformat(record["recorded_at"].replace("Z", "+00:00"))
    file, payload = record["file"].encode(), record["payload"].encode()
    numbers = record["seq"], (moment - _EPOCH) // timedelta(microseconds=1), record["line"], len(file), len(payload)
    covered = bytes.fromhex(previous), b"%d\n%d\n%d\n%d\n%d\n" % numbers, file, payload
    return sha256(b"".join(covered) + b64decode(record.get("data", ""))).hexdigest()


def signer(previous: str, record: Record) -> str:
    """The public key that signed a record, or nothing if it is unsigned. Raises if its signature does not fit."""
    member = _SIGNATURE.search(record["payload"])
    if not member:
        return ""
    unsigned = sha256(f"{record['payload'][: member.start()]}}}".encode()).hexdigest()
    message = f"{_SIGNED.format(**record)}previous_hash: {previous}\npayload_sha256: {unsigned}\n"
    if not fits(bytes.fromhex(member[1]), message.encode(), bytes.fromhex(member[2])):
        raise ValueError(f"the signature of record {record['seq']} does not fit it")
    return member[1]


def subjects(stated: Record) -> list[tuple[Any, ...]]:
    """What a publication speaks for: a month, or days of one series of levels."""
    if stated["type"] == "published":
        return [(stated["month"],)]
    return [(day[0], stated["currency"], stated.get("hedged", False)) for day in stated["levels"]]


# The checks. Each yields its faults.


class Pack:
    """A zip or a folder. `passed` gathers what was found sound."""

    def __init__(self, path: Path, keys: set[str]) -> None:
        self._path, self._keys = path, keys
        self._zip = None if path.is_dir() else zipfile.ZipFile(path)
        self.passed: list[str] = []
        self.fingerprint = self._hash(MANIFEST)
        self._manifest = json.loads(self._read(MANIFEST))
        self._records: dict[int, Record] = {}
        #: The records of the export that a trusted key signed. A signature covers the chain before it.
        self._vouching: list[int] = []

    def faults(self) -> list[str]:
        """Those of the first check that fails, since each rests on those before it."""
        checks = self._files, self._cited, self._lists, self._levels, self._endorsements, self._export, self._signatures
        for check in checks:
            if found := list(check()):
                return found
        return []

    def _files(self) -> Iterator[str]:
        if (self._manifest["format"], self._manifest["version"]) != (FORMAT, VERSION):
            yield f"{MANIFEST} is not that of an audit pack of version {VERSION}"
            return
        expected = {**self._manifest["files"], MANIFEST: self.fingerprint, FINGERPRINT: None}
        found = Counter(self._names())
        yield from (f"{name!r} is missing" for name in expected if name not in found)
        for name, count in sorted(found.items()):
            if name not in expected or count > 1:
                yield f"{name!r} was added"
            elif name == FINGERPRINT:
                if self._read(name) != f"{self.fingerprint}  {MANIFEST}\n".encode():
                    yield f"{MANIFEST!r} or {FINGERPRINT!r} was edited"
            elif self._hash(name) != expected[name]:
                yield f"{name!r} was edited"
        self.passed.append(f"Files that match the manifest: {len(found):,}.")

    def _cited(self) -> Iterator[str]:
        self._records = {record["seq"]: record for record in map(json.loads, self._read(RECORDS).splitlines())}
        whole = [record for record in self._records.values() if "payload" in record]
        head = self._manifest["head"]
        known = {head["seq"]: head["hash"]}
        for seq, record in self._records.items():
            if "payload" in record and record_hash(record["previous"], record) != record["hash"]:
                yield f"record {seq} does not match its hash"
            links = (seq - 1, record["previous"]), (seq, record["hash"])
            if seq > head["seq"] or any(known.setdefault(place, link) != link for place, link in links):
                yield f"record {seq} is not of one chain with the head and the other records"
        self.passed.append(f"Cited records rehashed: {len(whole):,}.")
        if blocks := len(self._records) - len(whole):
            self.passed.append(f"Blocks of prices, of which only the cited prices are here: {blocks:,}.")

    def _lists(self) -> Iterator[str]:
        listed = self._manifest["publications"]
        for each in listed:
            stated = json.loads(self._records[each["seq"]]["payload"])
            if stated["type"] == "published" and self._hash(each["list"]) != stated["digest"]:
                yield f"{each['list']!r} does not have the digest that record {each['seq']} published"
            rulebook = stated.get("rulebook_sha256") or sha256(stated["rulebook"].encode()).hexdigest()
            if self._hash(each["rulebook"]) != rulebook:
                yield f"{each['rulebook']!r} is not the rulebook of record {each['seq']}"
        claimed = {each["list"] for each in listed if "list" in each}
        for name in self._manifest["files"]:
            if name.startswith("published/") and name not in claimed:
                yield f"{name!r} belongs to no publication"
        self.passed.append(f"Lists that have their published digest: {len(claimed):,}.")

    def _levels(self) -> Iterator[str]:
        stated: Counter[tuple[str, ...]] = Counter()
        for seq in (each["seq"] for each in self._manifest["publications"]):
            record = json.loads(self._records[seq]["payload"])
            series = str(seq), record.get("currency"), json.dumps(record.get("hedged", False))
            stated.update((*series, *day) for day in record.get("levels", ()) if self._in_range(day[0]))
        columns = "seq", "currency", "hedged", "date", "total_return_level", "price_level", "daily_return"
        table = csv.DictReader(io.StringIO(self._read(LEVELS).decode(), newline=""))
        shown = Counter(tuple(row[column] for column in columns) for row in table)
        for seq, _, _, day, *_ in (shown - stated) or (stated - shown):
            yield f"{LEVELS!r} does not give {day} as record {seq} published it"
        self.passed.append(f"Daily levels that are as published: {sum(shown.values()):,}.")

    def _endorsements(self) -> Iterator[str]:
        """A key that a trusted key has endorsed is trusted too."""
        endorsed = []
        for record in (self._records[seq] for seq in self._manifest["endorsements"]):
            stated = json.loads(record["payload"])
            if stated["type"] != "key_endorsed":
                yield f"record {record['seq']} endorses no key"
                return
            endorsed.append((signer(record["previous"], record), stated["key"]))
        while more := {new for old, new in endorsed if old in self._keys} - self._keys:
            self._keys |= more

    def _export(self) -> Iterator[str]:
        if EXPORT not in self._manifest["files"]:
            self.passed.append("There is no export, so the links from the cited records to the head were not checked.")
            return
        listed = {each["seq"] for each in self._manifest["publications"]}
        seq, link, end = 0, "0" * 64, None
        with self._open(EXPORT) as lines:
            next(lines)
            for record in map(json.loads, lines):
                if record["kind"] == "end" and end is None:
                    end = {"seq": record["records"], "hash": record["head"]}
                    continue
                seq, previous, link = seq + 1, link, record_hash(link, record)
                if end or (record["seq"], record["hash"]) != (seq, link):
                    yield f"record {seq} of the export does not match its hash"
                    return
                if self._records.get(seq, record)["hash"] != link:
                    yield f"record {seq} is not the one in the export"
                if seq not in listed and self._belongs(record["payload"]):
                    yield f"the publication in record {seq} of the export is left out of the pack"
                if self._keys and signer(previous, record) in self._keys:
                    self._vouching.append(seq)
        if not end == {key: self._manifest["head"][key] for key in ("seq", "hash")} == {"seq": seq, "hash": link}:
            yield "the export does not end at the head"
        self.passed.append(f"Records of the export rehashed, up to the head: {seq:,}.")

    def _belongs(self, payload: str) -> bool:
        """Whether a record publishes the pack's index, for one of its months."""
        if not payload.startswith(('{"type":"published"', '{"type":"levels_published"')):
            return False
        stated = json.loads(payload)
        return stated["index"] == self._manifest["index"] and any(self._in_range(each[0]) for each in subjects(stated))

    def _in_range(self, day_or_month: str) -> bool:
        return bool(self._manifest["from"] <= day_or_month[:7] <= self._manifest["to"])

    def _signatures(self) -> Iterator[str]:
        records = [self._records[each["seq"]] for each in self._manifest["publications"]]
        signers = {record["seq"]: signer(record["previous"], record) for record in records}
        if self._keys and not signers:
            yield "the pack holds no publication, so the key signed nothing in it"
        latest = {subject: each["seq"] for each in records for subject in subjects(json.loads(each["payload"]))}
        in_force = {seq for subject, seq in latest.items() if self._in_range(subject[0])}
        began, ended = min(self._vouching, default=0), max(self._vouching, default=0)
        for seq, key in signers.items() if self._keys else ():
            if key and key not in self._keys:
                yield f"record {seq} is signed by {key}, which is neither a key given nor endorsed by one"
            elif not key and seq > (began if seq in in_force else ended):
                yield f"record {seq} is not signed" + ("" if self._vouching else ", and no export vouches for it")
        for key, count in sorted(Counter(signers.values()).items()):
            if key:
                whose = "a trusted key" if self._keys else "whose owner only --key can show"
                self.passed.append(f"Publications signed by {key}, {whose}: {count:,}.")
            else:
                covered = ", but covered by a later signature" if self._keys else ""
                self.passed.append(f"Publications not signed{covered}: {count:,}.")

    def _names(self) -> list[str]:
        if self._zip:
            return [each.filename for each in self._zip.infolist() if each.file_size or not each.is_dir()]
        found = (each for each in self._path.rglob("*") if each.is_symlink() or not each.is_dir())
        return [each.relative_to(self._path).as_posix() for each in found]

    def _open(self, name: str) -> IO[bytes]:
        if name not in (MANIFEST, FINGERPRINT) and name not in self._manifest["files"]:
            raise ValueError(f"{name!r} is not in the manifest")
        return self._zip.open(name) if self._zip else (self._path / name).open("rb")

    def _read(self, name: str) -> bytes:
        with self._open(name) as file:
            return file.read()

    def _hash(self, name: str) -> str:
        digest = sha256()
        with self._open(name) as file:
            while chunk := file.read(1 << 20):
                digest.update(chunk)
        return digest.hexdigest()


def _key(given: str) -> str:
    if re.fullmatch("[0-9a-fA-F]{64}", given):
        return given.lower()
    try:
        [body] = _PEM.findall(Path(given).read_text(encoding="utf-8"))
    except OSError as error:
        raise argparse.ArgumentTypeError(f"the file cannot be read: {error.strerror}") from None
    except ValueError:
        raise argparse.ArgumentTypeError("expected a PEM file with one Ed25519 public key") from None
    return b64decode(body)[-32:].hex()


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description="Checks an audit pack.")
    parser.add_argument("pack", nargs="?", type=Path, default=Path(__file__).parent, help="a zip or its folder")
    parser.add_argument("--fingerprint", metavar="HASH", help="the pack's fingerprint, as the publisher told it to you")
    keys = "a public key of the publisher's, as a PEM file or in hexadecimal; it may be repeated"
    parser.add_argument("--key", metavar="FILE", type=_key, action="append", default=[], help=keys)
    given = parser.parse_args(arguments)
    try:
        pack = Pack(given.pack, set(given.key))
        faults = pack.faults()
        if given.fingerprint is not None and given.fingerprint.strip().lower() != pack.fingerprint:
            faults.append(f"the fingerprint is {pack.fingerprint}, and not the one given")
    except (*_UNREADABLE, csv.Error, zipfile.BadZipFile) as error:
        faults = [f"the pack is damaged: {error}"]
    for fault in faults:
        print(f"FAILED: {fault}.".encode("ascii", "backslashreplace").decode())
    if not faults:
        print(*pack.passed, f"Fingerprint: {pack.fingerprint}", "The pack is sound.", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
