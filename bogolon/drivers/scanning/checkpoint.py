"""The finished points of a scan, kept beside its output file until that is written.

The file only grows, a line at a time: first what is being scanned, then batches of points.
Each batch carries a checksum, so one that a kill cut short is skipped and computed again.
"""

import codecs
import json
import logging
from base64 import b64decode, b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, TextIO
from zlib import crc32

import numpy as np

from bogolon.drivers.scanning.workers import WorkerLost
from bogolon.errors import BogolonError, InputError
from bogolon.output.document import notes_from, to_document
from bogolon.output.files import formats
from bogolon.output.unstored import holds_function
from bogolon.paths import PathLike, ending, require_writable
from bogolon.problems.line import Line
from bogolon.problems.settings import Settings
from bogolon.results.rows import Batch, blank, distinct, row_type

KEY, FORMAT = "bogolon-checkpoint", 3
LAST_COLUMNS = {1: "status", 2: "fastest_sector"}  # later formats name their columns
LONGEST_HEADER = 100_000
MARKS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}  # as editors save it
UNKNOWN = (
    "this scan will not resume if it is cut short, since nothing tells whether a Python function "
    "is still the same. For that, give the potential as text or in SymPy"
)

log = logging.getLogger("bogolon")


class Checkpoint:
    """Serves any scan along the same line, whatever its values, branches and workers."""

    def __init__(self, out: Path, line: Line) -> None:
        self.path, self._line = out.with_name(out.name + ".partial"), line
        subject = {KEY: FORMAT, **_scanned(line), "over": line.parameter}
        subject |= {"critical": line.critical, **asdict(line.settings)}
        del subject["branch"]
        subject.get("units", {}).pop("errors", None)  # they change no point
        self._header = json.dumps(subject)
        try:
            with self.path.open("a+b") as file:
                file.seek(0)
                self._encoding = MARKS.get(file.read(2), "utf-8")
            with self._open("r") as text:
                found = text.readline(LONGEST_HEADER).lstrip("\ufeff").strip()
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
        self.begun = not self._header.startswith(found) or found == self._header
        if self.begun and (difference := self._difference(found)):
            raise InputError(
                f"{self.path} {difference}. Repeat that scan to finish it, delete the file, "
                "or choose another output file"
            )

    def _open(self, mode: str) -> TextIO:
        return self.path.open(mode, encoding=self._encoding, errors="replace")  # type: ignore[return-value]

    def _difference(self, header: str) -> str:
        ours = json.loads(self._header)
        try:
            theirs = dict(json.loads(header))
            if theirs[KEY] > FORMAT:
                return "was written by a newer bogolon"
        except (ValueError, TypeError, KeyError):
            return "is damaged, or no unfinished scan"
        if theirs[KEY] == 1:  # it left out the scanned parameter, and named the default method
            over = "trap" if "a" in theirs else "a"
            defaults = {"a_dd": 0.0, "critical": False} | asdict(Settings())
            theirs = defaults | theirs | {"over": over, over: 1.0}
            if (theirs["method"], ours["method"]) == ("variational", "auto"):
                theirs["method"] = "auto"
        names = sorted((ours.keys() | theirs.keys()) - {KEY, "branch"})
        differing = [name for name in names if not _same(ours.get(name), theirs.get(name))]
        if not differing:
            return ""
        settings = ", ".join(f"{name} = {theirs.get(name)}" for name in differing)
        return f"holds the unfinished work of another scan, with {settings}"

    def __iter__(self) -> Iterator[Batch]:
        with self._open("r") as file:
            for line in file:
                checksum, _, text = line.strip().partition(" ")
                if text and checksum == f"{crc32(text.encode()):08x}":
                    data, (notes, places), *version = json.loads(text)
                    notes = notes_from(notes)
                    yield self._rows(b64decode(data), *version), [notes[i] for i in places]

    def _rows(self, data: bytes, version: int = 1, names: list[str] | None = None) -> np.ndarray:
        dtype = row_type(self._line)
        if names == (ours := list(dtype.names or ())):
            return np.frombuffer(data, dtype)
        names = names or ours[: ours.index(LAST_COLUMNS[version]) + 1]
        if {*names} - {*ours}:
            raise InputError(f"{self.path} was written by a newer bogolon: upgrade, or delete it")
        old = np.frombuffer(data, [(name, dtype[name]) for name in names])
        rows = blank(self._line, old["value"])
        rows[names] = old
        return rows

    def add(self, batch: Batch) -> None:
        rows, notes = batch
        data = b64encode(rows.tobytes()).decode()
        text = json.dumps([data, distinct(notes), FORMAT, rows.dtype.names], default=to_document)
        try:
            if not self.begun:
                self.path.write_text(self._header, "utf-8")
                self.begun, self._encoding = True, "utf-8"
            with self._open("a") as file:
                file.write(f"\n{crc32(text.encode()):08x} {text}")  # "\n" ends a line cut short
        except OSError as error:
            raise BogolonError(f"cannot write {self.path}: {error.strerror}") from None


def _scanned(line: Line) -> dict[str, Any]:
    """The model, in a form that no range changes."""
    if not line.constant:
        return to_document(line.at(1e3 if line.parameter == "atoms" else 1.0), whole=True)
    found = to_document(line.model, whole=True)
    del found["constants"][line.parameter]
    return found | {"symmetry": to_document(line.model.geometry)}  # it lays out the rows


def _same(ours: Any, theirs: Any) -> bool:
    """But for rounding: a model that is scaled to another size comes back a few bits off."""
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return ours.keys() == theirs.keys() and all(_same(ours[k], theirs[k]) for k in ours)
    if isinstance(ours, list) and isinstance(theirs, list):
        return len(ours) == len(theirs) and all(map(_same, ours, theirs))
    if isinstance(ours, float) and isinstance(theirs, float):
        return abs(ours - theirs) <= 4e-15 * abs(ours)
    return bool(ours == theirs)


@contextmanager
def resumable(out: PathLike | None, line: Line) -> Iterator[Checkpoint | None]:
    """The checkpoint for an output file. It goes once the block has saved that file."""
    checkpoint = None
    if out is not None:
        ending(out, formats.WRITERS)
        require_writable(out)
        if holds_function(line.model):
            log.warning(UNKNOWN)
        else:
            checkpoint = Checkpoint(Path(out).expanduser(), line)
    try:
        yield checkpoint
    except BaseException as error:
        if checkpoint and checkpoint.begun:
            kept = f"the finished points are in {checkpoint.path}: repeat the scan to resume"
        elif checkpoint:
            checkpoint.path.unlink(missing_ok=True)
            kept = "no point was kept: repeat the scan"
        elif out is not None:
            kept = "no point was kept"
        else:
            kept = "no point was kept: with out=FILE (--out) a repeated scan resumes"
        if isinstance(error, WorkerLost):
            raise BogolonError(f"{error}. {kept[0].upper()}{kept[1:]}") from error.__cause__
        if checkpoint and checkpoint.begun:
            log.warning("%s", kept)
        raise
    if checkpoint:
        checkpoint.path.unlink(missing_ok=True)
