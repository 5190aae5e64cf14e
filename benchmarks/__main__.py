"""Measure bogolon against its peers, and print the tables or write them into the manual."""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path
from shutil import which

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "benchmarks.md"
PARTS = "machine", "ground", "traps", "release", "flight", "scans", "workers", "startup", "growth"
ON_REQUEST = ("collapse",)  # too long for every run
MEMORY = "release", "startup", "growth"  # the parts that measure a plain process
OPTIONAL_PEERS = {"dedalus": "Dedalus", "pygpe": "pygpe", "release": "bogolon 0.2.0"}
PRINT = (
    "import benchmarks.{} as part; print(*(t.markdown() for t in part.run()), sep='\\n', end='')"
)


def environment(part: str) -> dict[str, str]:
    """One thread, and OpenBLAS free to pick its best kernels for this processor."""
    variables = os.environ | {"PYTHONIOENCODING": "utf-8"}
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        variables.pop(name, None)
    if part not in MEMORY:  # or a peer's temporaries cost page faults each time
        variables |= {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**30)}
    libraries = "OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"
    return variables | {f"{library}_THREADS": "1" for library in libraries}


def measure(part: str) -> str | None:
    """The part's tables, from a process of its own; None if it failed."""
    command = [sys.executable, "-c", PRINT.format(part)]
    done = subprocess.run(command, cwd=ROOT, env=environment(part), stdout=subprocess.PIPE)
    return None if done.returncode else done.stdout.decode()


def with_tables(page: str, part: str, tables: str) -> str:
    start, end = f"<!-- {part} -->", f"<!-- /{part} -->"
    page, found = re.subn(f"(?s){start}.*?{end}", lambda _: f"{start}\n\n{tables}\n{end}", page)
    if found != 1:
        raise SystemExit(f"{PAGE.name} must hold the markers {start} and {end} once")
    return page


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    known = PARTS + ON_REQUEST
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(known)}")
    parser.add_argument("--write", action="store_true", help="update docs/benchmarks.md")
    for peer, name in OPTIONAL_PEERS.items():
        parser.add_argument(f"--{peer}", metavar="PYTHON", help=f"an interpreter that has {name}")
    args = parser.parse_args()
    if unknown := [part for part in args.parts if part not in known]:
        parser.error(f"there is no part {unknown[0]!r}: choose from {', '.join(known)}")
    for peer in OPTIONAL_PEERS:
        if given := getattr(args, peer):
            if not (python := which(given)):
                parser.error(f"--{peer}: {given} is not a program")
            os.environ[f"{peer.upper()}_PYTHON"] = os.path.abspath(python)

    failed = []
    for part in args.parts or PARTS:
        print(f"measuring {part} ...", file=sys.stderr)
        if (tables := measure(part)) is None:
            failed.append(part)
            continue
        print(tables, flush=True)
        if args.write:
            PAGE.write_text(with_tables(PAGE.read_text("utf-8"), part, tables), "utf-8")
    if failed:
        print(f"failed, and not written: {', '.join(failed)}", file=sys.stderr)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
