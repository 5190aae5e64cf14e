"""What `generate` reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kernel:
    """Where a compiled kernel is, and what it cost to get it this time."""

    name: str
    origin: str  #: "shipped", "cached" or "built"
    path: str  #: the extension module
    source: str  #: its Cython source
    generate_seconds: float = 0.0
    compile_seconds: float = 0.0

    def __str__(self) -> str:
        how = {
            "shipped": "comes with bogolon",
            "cached": "was in the cache",
            "built": f"generated in {self.generate_seconds:.1f} s, "
            f"compiled in {self.compile_seconds:.1f} s",
        }[self.origin]
        return f"kernel  {self.name} ({how})\nmodule  {self.path}\nsource  {self.source}"
