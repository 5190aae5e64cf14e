"""Do the shipped kernels' loops use vector instructions, and would they run on any x86-64?"""

import platform
import re
import shutil
import subprocess
from collections import Counter
from collections.abc import Iterator
from importlib import import_module

from benchmarks.harness import Table
from bogolon.runtime.spec import SHIPPED

# The copies of each hot function that the loader chooses from, by their symbols' endings.
CLONES = {"default": "SSE2", "arch_x86_64_v3": "AVX2", "arch_x86_64_v4": "AVX-512"}
ARITHMETIC = re.compile(r"v?(?:add|sub|mul|div|sqrt|f\w*?m(?:add|sub)\w*)([sp])d\s")

Instruction = tuple[int, str]


def functions(binary: str) -> Iterator[tuple[str, list[Instruction]]]:
    command = ["objdump", "--disassemble", "--no-show-raw-insn", binary]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    for name, body in re.findall(r"(?m)^\w+ <(.+)>:\n((?:.+\n)+)", listing):
        yield name, [(int(at, 16), text) for at, text in re.findall(r"(\w+):\s+(.+)", body)]


def operations_in_loops(code: list[Instruction]) -> Counter[str]:
    """Operations on doubles between a backward jump and its target: (p)acked or (s)calar."""
    jumps = [(re.match(r"j\w+\s+(?:0x)?([0-9a-f]+) ", text), at) for at, text in code]
    loops = [(int(jump[1], 16), at) for jump, at in jumps if jump]
    loops = [(start, end) for start, end in loops if code[0][0] <= start <= end]
    count: Counter[str] = Counter()
    for at, text in code:
        if (found := ARITHMETIC.match(text)) and any(start <= at <= end for start, end in loops):
            lanes = 1 if found[1] == "s" else 8 if "zmm" in text else 4 if "ymm" in text else 2
            count[found[1]] += lanes
    return count


def row(kernel: str) -> list[str]:
    counts: dict[str, Counter[str]] = {clone: Counter() for clone in CLONES}
    scalar = []
    for name, code in functions(str(import_module(f"bogolon.generated.{kernel}").__file__)):
        symbol, *endings = name.split(".")
        clone = next((ending for ending in endings if ending in CLONES), None)
        if clone in (None, "default") and any(re.match(r"v\w+\s+.*mm", text) for _, text in code):
            raise SystemExit(f"{kernel} is not portable: {name} needs AVX on every processor")
        if clone:
            counts[clone] += (count := operations_in_loops(code))
            if clone == "arch_x86_64_v3" and count["s"] > count["p"]:
                scalar += re.findall(rf"{kernel}_([a-z_]+\d?)", symbol)[:1]
    if not counts["arch_x86_64_v3"]["p"]:
        raise SystemExit(f"{kernel} has no AVX2 loop; this check needs a build by GCC 12 or later")
    shares = (f"{count['p'] / count.total():.0%}" for count in counts.values())
    return [f"`{kernel}`", *shares, ", ".join(f"`{name}`" for name in sorted(set(scalar)))]


def run() -> list[Table]:
    title = "Share of the arithmetic in loops that is done by vector instructions"
    columns = "Kernel", *CLONES.values(), "Mostly scalar"
    if (platform.system(), platform.machine()) != ("Linux", "x86_64") or not shutil.which(
        "objdump"
    ):
        return [Table(title, columns, [], "Not checked: this needs Linux on x86-64, and objdump.")]
    note = "No kernel has an AVX instruction outside the copies that are chosen at run time."
    return [Table(title, columns, [row(spec.name) for spec in SHIPPED], note)]
