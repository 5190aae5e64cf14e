"""Write the appendix of docs/paper.md: python docs/scripts/formulas.py"""

from pathlib import Path

from bogolon.verification import appendix, proof
from bogolon.verification.evaluation import Evaluator
from bogolon.verification.printing import latex

PAGE = Path(__file__).parents[1] / "paper.md"
L_MAX = 1  # enough to show every misprint
MARKER = "<!-- The rest is written by docs/scripts/formulas.py. Do not edit. -->"


def equation(formula, right):
    """A leading minus sign goes before the sums."""
    left, right = formula.left, latex(right)
    if right.startswith("- "):
        left, right = left.replace("=", "= -", 1), right.removeprefix("- ")
    return f"```math\n{left} {right}\n```"


def page():
    evaluator = Evaluator(appendix.FORMULAS, L_MAX)
    verdicts = {name: proof.judge(f, evaluator, L_MAX) for name, f in appendix.FORMULAS.items()}
    wrong = [name for name, verdict in verdicts.items() if not verdict]
    blocks = [PAGE.read_text(encoding="utf-8").split(MARKER)[0] + MARKER]
    blocks.append(
        f"{len(verdicts) - len(wrong)} of the {len(verdicts)} formulas hold as printed. "
        f"These do not: {', '.join(f'`{name}`' for name in wrong)}. "
        "`verify` prints a counterexample to each."
    )
    for title, formulas in appendix.SECTIONS.items():
        blocks.append(f"### {title}")
        for formula in formulas:
            verdict, printed = verdicts[formula.name], equation(formula, formula.printed)
            if verdict:
                blocks += [f"`{formula.name}` holds ({verdict.proof}):", printed]
                continue
            blocks += [f"`{formula.name}`: **{verdict.verdict}**. As printed:", printed]
            if verdict.corrected:
                blocks += [f"This holds ({verdict.proof}):", equation(formula, formula.corrected)]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
