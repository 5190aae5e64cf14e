"""The appendix's symbols and named quantities, and how they are typeset."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from bogolon.codegen import hamiltonian
from bogolon.codegen.spherical import elements as e

l, p, alpha = sp.symbols("l p alpha", integer=True, nonnegative=True)
m = sp.Symbol("m", integer=True)
A, A_ijkl, r_less, r_greater = sp.symbols("A A_ijkl r_less r_greater", positive=True)
gamma_ijkl = sp.Symbol("gamma_ijkl")
cos_theta, w = sp.symbols("cos_theta w")  # w = sin θ exp(iφ)

ABBREVIATIONS = {A_ijkl: e.A_ij + e.A_kl, gamma_ijkl: e.gamma_ij + e.gamma_kl}
L_INDICES = (e.l1, e.l2, e.l3, e.l4, l, p)
M_INDICES = (e.m1, e.m2, e.m3, e.m4, m)

TYPESET = {
    e.A_k: "A_r^k",
    e.A_kl: "A_r^{kl}",
    e.A_ij: "A_r^{ij}",
    A_ijkl: "A_r^{ijkl}",
    e.gamma_kl: r"\gamma^{kl}",
    e.gamma_ij: r"\gamma^{ij}",
    gamma_ijkl: r"\gamma^{ijkl}",
    hamiltonian.trap: r"\gamma_r",
    r_less: r"r_{\lt}",
    r_greater: r"r_{\gt}",
    cos_theta: r"\cos\theta",
    w: r"(\sin\theta \, e^{i\phi})",
} | {
    d: f"d^{d.name[2]}_{{l_{d.name[3]} m_{d.name[3]}}}"
    for d in (e.d_k1, e.d_k2, e.d_l1, e.d_l2, e.d_i3, e.d_j4)
}
SYMBOLS = {symbol.name: symbol for symbol in (*L_INDICES, *M_INDICES, *TYPESET, A, hamiltonian.a)}


@dataclass(frozen=True)
class Formula:
    """`left`, in LaTeX and with its sums, is followed by `printed`, the summand."""

    name: str
    left: str
    printed: sp.Expr
    corrected: sp.Expr | None = None  # tried only if the printed form fails


def _named(name: str, layout: str) -> Any:
    def typeset(self: sp.Function, printer: LatexPrinter) -> str:
        return layout % tuple(printer._print(argument) for argument in self.args)

    return type(name, (sp.Function,), {"_latex": typeset, "is_number": False})


Y = _named("Y", "Y_{%s, %s}")
C = _named("C", "C_{%s}^{%s}{}_{%s}^{%s}{}_{%s}^{%s}")  # C(l, m, l1, m1, l2, m2)
ThreeJ = _named("ThreeJ", r"\begin{pmatrix} %s & %s & %s \\ %s & %s & %s \end{pmatrix}")
Sphere = _named("Sphere", r"\int d\Omega \, " + "Y_{%s %s} " * 4)
I4 = _named("I4", r"I_\Omega^{(4)}(" + "; ".join(["%s, %s"] * 4) + ")")
I_m = _named("I_m", r"I_{\mathrm{m},%s}")
I_rr = _named("I_rr", r"I_{\mathrm{m},%s}^{r,r'}")
I_Omega = _named("I_Omega", r"I_\mathrm{m}^\Omega")
I_Omega_prime = _named("I_Omega_prime", r"I_\mathrm{m}^{\Omega'}")
# A fraction and a root that SymPy leaves as they are written.
Frac = _named("Frac", r"\frac{%s}{%s}")
Root = _named("Root", r"\sqrt{%s}")


def plain(expression: sp.Expr) -> sp.Expr:
    """Without abbreviations and typography."""
    expression = expression.replace(Frac, lambda top, bottom: top / bottom).replace(Root, sp.sqrt)
    return expression.xreplace(ABBREVIATIONS)
