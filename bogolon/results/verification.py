"""Verdicts on the formulas of the paper's appendix."""

from dataclasses import dataclass
from textwrap import fill

from bogolon.results.printable import Printable


@dataclass(frozen=True)
class Counterexample:
    indices: dict[str, int]
    parameters: dict[str, complex]
    claimed: complex  # by the formula
    derived: complex

    def __str__(self) -> str:
        values = [f"{name}={value}" for name, value in self.indices.items()]
        values += [f"{name}={_number(value)}" for name, value in self.parameters.items()]
        place = f", at {', '.join(values)}" if values else ""
        return f"it gives {_number(self.claimed)}, not {_number(self.derived)}{place}"


@dataclass(frozen=True)
class Verdict:
    """One formula. It is true if the formula holds as it stands."""

    name: str
    verdict: str  #: holds, misprint (it holds once corrected) or fails
    proof: str  #: symbolic (for every l), exact (for every index combination up to l_max) or none
    cases: int  #: the index combinations of an exact proof
    printed: str
    corrected: str | None = None
    counterexample: Counterexample | None = None  #: to the printed form

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    @property
    def scope(self) -> str:
        exact = f"exact, {self.cases} index combination{'s' * (self.cases != 1)}"
        return {"symbolic": "symbolic, every l", "exact": exact}.get(self.proof, "")

    def __str__(self) -> str:
        lines = [f"{self.name}: {self.verdict}" + (f" ({self.scope})" if self else "")]
        if not self:
            lines.append(f"  printed    {self.printed}")
            if self.corrected:
                lines.append(f"  corrected  {self.corrected}")
            reason = self.counterexample or "SymPy finds neither a proof nor a counterexample"
            lines.append(fill(str(reason), 100, initial_indent="  ", subsequent_indent="    "))
        return "\n".join(lines)


@dataclass(frozen=True)
class CrossCheck:
    """The derivation, or a kernel, against something that shares nothing with it."""

    name: str
    against: str
    verdict: str  #: holds, fails, or unchecked where there is nothing to hold it against
    cases: int
    digits: float | None = None  #: of agreement, in the worst case; None if exact or unchecked


@dataclass(frozen=True)
class Verification(Printable):
    """What `verify` found."""

    l_max: int
    formulas: tuple[Verdict, ...]  #: one for each formula of the appendix
    checks: tuple[CrossCheck, ...]  #: of the derivation and the kernels

    @property
    def passed(self) -> bool:
        """Whether every formula holds as printed or as corrected, and every check holds."""
        formulas = all(formula.verdict != "fails" for formula in self.formulas)
        return formulas and all(check.verdict == "holds" for check in self.checks)


def _number(value: complex) -> str:
    return f"{value:.6g}" if value.imag else f"{value.real:.6g}"
