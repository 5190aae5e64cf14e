"""The layouts of what checks the program: mpmath's digits, the appendix, the paper's claims."""

from collections import Counter

from bogolon.output.tables.render import Block, Estimate, Table
from bogolon.problems.sectors import Sector
from bogolon.results.accuracy import Accuracy, CheckedMode, UntestedMode
from bogolon.results.paper import Reproduction
from bogolon.results.verification import CrossCheck, Verification


def accuracy(result: Accuracy) -> list[Block]:
    values: list[tuple[object, ...]]
    values = [(v.name, v.digits, Estimate(v.error), v.reference) for v in result.state]
    for mode in result.modes:
        parts = [(mode.omega, ""), (mode.growth, " i")]
        reference = " + ".join(text + unit for text, unit in parts if float(text))
        values.append((_name(mode), mode.digits, Estimate(mode.error), reference))
    values += [(_name(m), "", "", "no test: a theorem's value") for m in result.untested]
    return [
        f"Check by mpmath to {result.reference_digits} digits: cond K = {result.cond_K:.1e} "
        f"(scaled {result.scaled_cond_K:.1e})",
        Table(("value", "right digits", "error", "reference"), values),
        f"Every computed value has at least {result.digits} right digits"
        + ("" if result.within_tol else ". The tolerance is NOT met"),
    ]


def _name(mode: CheckedMode | UntestedMode) -> str:
    labels = Sector(mode.l, mode.m, mode.parity).labels | {"n": mode.n}
    return " ".join(f"{name}={label}" for name, label in labels.items())


def verification(result: Verification) -> list[Block]:
    formulas = [(f.name, f.verdict, f.scope) for f in result.formulas]
    checks = [(c.name, c.against, c.cases, _digits(c), c.verdict) for c in result.checks]
    verdicts = [formula.verdict for formula in result.formulas]
    counts = ", ".join(f"{v} {verdicts.count(v)}" for v in ("holds", "misprint", "fails"))
    found = Counter({"holds": 0, "fails": 0})
    found.update(check.verdict for check in result.checks)
    return [
        Table(("formula", "verdict", "proof (of the correction, for a misprint)"), formulas),
        *(str(formula) for formula in result.formulas if not formula),
        Table(("check", "against", "cases", "digits", "verdict"), checks),
        f"Formulas up to l = {result.l_max}: {counts}. "
        f"Checks: {', '.join(f'{verdict} {count}' for verdict, count in found.items())}",
    ]


def _digits(check: CrossCheck) -> int | str:
    if check.digits is None:
        return "exact" if check.cases else ""
    return int(check.digits)


def reproduction(result: Reproduction) -> list[Block]:
    figures = [(figure.number, figure.caption) for figure in result.figures]
    verdicts = [claim.verdict for claim in result.claims]
    counts = ", ".join(f"{name} {verdicts.count(name)}" for name in dict.fromkeys(verdicts))
    return [
        f"Figures and their data are in {result.folder}",
        Table(("figure", "shows"), figures),
        *(
            f"{claim.verdict.upper():9}paper: {claim.paper}\n{'':9}ours:  {claim.ours}\n"
            f"{'':9}rule:  {claim.criterion}"
            for claim in result.claims
        ),
        f"Verdicts on {len(verdicts)} claims: {counts}",
    ]
