"""The finished points of a scan, kept beside its output file until that is written.

The file only grows, a line at a time: first what is being scanned, then batches of points.
Each batch carries a checksum, so one that a kill cut short is skipped and computed again.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from zlib import crc32

import numpy as np

from bogolon.errors import BogolonError, InputError
from bogolon.problems.line import Line
from bogolon.results.scan import Batch, distinct, row_type

FORMAT = 1


class Checkpoint:
    """Serves any scan along the same line, whatever its values, branches and workers."""

    def __init__(self, out: Path, line: Line) -> None:
        self.path = out.with_name(out.name + ".partial")
        self._dtype = row_type(line)
        subject = {"bogolon-checkpoint": FORMAT, **asdict(line.model), **asdict(line.settings)}
        del subject[line.parameter], subject["branch"]
        self._header = json.dumps(subject).encode()
        try:
            with self.path.open("a+b") as file:
                file.seek(0)
                found = file.readline(2 * len(self._header))
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
        self.begun = found == self._header + b"\n"
        if not self.begun and not self._header.startswith(found):
            raise InputError(
                f"{self.path} holds the unfinished work of a scan with another model or other "
                "options. Repeat those to finish it, delete it, or choose another output file"
            )

    def __iter__(self) -> Iterator[Batch]:
        with self.path.open("rb") as file:
            for line in file:
                checksum, _, text = line.rstrip().partition(b" ")
                if text and checksum == b"%08x" % crc32(text):
                    rows, (notes, places) = json.loads(text)
                    yield np.frombuffer(b64decode(rows), self._dtype), [notes[i] for i in places]

    def add(self, batch: Batch) -> None:
        rows, notes = batch
        text = b'["%s",%s]' % (b64encode(rows.tobytes()), json.dumps(distinct(notes)).encode())
        try:
            if not self.begun:
                self.path.write_bytes(self._header)
                self.begun = True
            with self.path.open("ab") as file:
                file.write(b"\n%08x %s" % (crc32(text), text))  # "\n" ends a line cut short
        except OSError as error:
            raise BogolonError(f"cannot write {self.path}: {error.strerror}") from None

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
