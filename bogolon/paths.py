"""Writing a file so that a failure leaves the old one, and finding out beforehand if one can."""

import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from bogolon.errors import BogolonError, InputError

PathLike = str | os.PathLike[str]
PICTURES = (".png", ".pdf", ".svg")


def ending(path: PathLike, endings: Collection[str]) -> str:
    if (suffix := Path(path).suffix.lower()) not in endings:
        raise InputError(f"the name {os.fspath(path)!r} must end in one of {', '.join(endings)}")
    return suffix


def _draft(path: PathLike) -> tuple[Path, Path]:
    """The file meant, behind any link, and a new empty one beside it."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    draft = target.with_name(f".bogolon-{os.urandom(6).hex()}.tmp")
    try:
        if target.exists() and not target.is_file():
            cause = "it is not an ordinary file"
        elif target.exists() and not os.access(target, os.W_OK):
            cause = "it is read-only"
        elif not target.parent.is_dir():
            cause = f"there is no folder {target.parent}"
        else:
            draft.touch(exist_ok=False)
            return target, draft
    except OSError as error:
        cause = error.strerror or str(error)
    raise InputError(f"cannot write {os.fspath(path)}: {cause}. Choose another path")


def require_writable(path: PathLike) -> None:
    _draft(path)[1].unlink()


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """A scratch file that becomes `path`, in one step, if the block ends well."""
    target, draft = _draft(path)
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise BogolonError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error
    finally:
        draft.unlink(missing_ok=True)
