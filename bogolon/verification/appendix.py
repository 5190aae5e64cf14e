"""The appendix of Kreibich, Main and Wunner as printed, misprints included, in its order.

Nothing here is derived. d_k1 is the paper's d^k_{l1 m1}, A_kl its A_r^{kl} and trap its γ_r.
Where `corrected` is given, `verify` tries it only after the printed form has failed.
"""

# The layout follows the paper's lines.
# fmt: off
# ruff: noqa: I001
from sympy import KroneckerDelta as δ
from sympy import Expr, S, Sum, conjugate, exp, factorial, oo, pi, sqrt
from sympy import gamma as Γ

from bogolon.codegen.spherical.elements import A_ij, A_k, A_kl, gamma_kl
from bogolon.codegen.spherical.elements import d_i3, d_j4, d_k1, d_k2, d_l1, d_l2
from bogolon.codegen.spherical.elements import l1, l2, l3, l4, m1, m2, m3, m4
from bogolon.codegen.hamiltonian import a, trap
from bogolon.verification.notation import A, A_ijkl, alpha, gamma_ijkl, l, m, p, r_greater, r_less
from bogolon.verification.notation import C, I4, I_m, I_Omega, I_Omega_prime, I_rr, Y
from bogolon.verification.notation import Formula, Frac, Root, Sphere, ThreeJ

half = S.Half
D_L, D_K = r"\partial_{d^l_{l_2 m_2}} \psi", r"\partial_{d^k_{l_1 m_1}} \psi"
A_L, A_K = r"\partial_{A_r^l} \psi", r"\partial_{A_r^k} \psi"
G_L, G_K = r"\partial_{\gamma^l} \psi", r"\partial_{\gamma^k} \psi"
T, V_EXT = r"\hat T \psi", r"V_\mathrm{ext} \psi"
V_S, V_M = r"V_\mathrm{s} \psi", r"V_\mathrm{m} \psi"
LM = ((m, -l, l), (l, 0, oo))


def bracket(bra: str, ket: str, gaussians: str = "", channels: str = "") -> str:
    sums = [gaussians] * bool(gaussians) + [f"l_{i}, m_{i}" for i in channels]
    return rf"\langle {bra} | {ket} \rangle =" + "".join(rf" \sum_{{{over}}}" for over in sums)


def ratio(exponent: Expr) -> Expr:
    """Γ(x) / (A_r^kl)^x."""
    return Frac(Γ(exponent), A_kl**exponent)


def scattering(name: str, left: str, factors: Expr, exponent: Expr) -> Formula:
    """The three differ in their leading factors and their exponent only."""
    last = I4(l2, -m2, l4, -m4, l3, m3, l1, m1) * exp(-gamma_ijkl)
    return Formula(name, left,
        factors * Frac(Γ(exponent), A_ijkl**-exponent) * last,
        corrected=factors * Frac(Γ(exponent), A_ijkl**exponent) * last)


def monopolar(name: str, left: str, printed: Expr) -> Formula:
    return Formula(name, left, printed, corrected=printed * exp(-gamma_ijkl))


ANSATZ = (
    Formula("ansatz", "d_{00}^k Y_{00} =", 1 * Y(0, 0), corrected=sqrt(4*pi) * Y(0, 0)),
)
K_MATRIX = (
    Formula("radial", r"\int_0^\infty dr \, r^l e^{-A r^2} =",
        half * A**(-(l + 1)/2) * Γ((l + 1)/2)),
    Formula("K_d_d", bracket(D_L, D_K),
        half * δ(l1, l2) * δ(m1, m2) * ratio(l1 + S(3)/2) * exp(-gamma_kl)),
    Formula("K_d_A", bracket(D_L, A_K),
        -half * d_k2 * ratio(l2 + S(5)/2) * exp(-gamma_kl)),
    Formula("K_d_gamma", bracket(D_L, G_K),
        -half * d_k2 * ratio(l2 + S(3)/2) * exp(-gamma_kl)),
    Formula("K_A_A", bracket(A_L, A_K, channels="1"),
        half * conjugate(d_l1) * d_k1 * ratio(l1 + S(7)/2) * exp(-gamma_kl)),
    Formula("K_A_gamma", bracket(A_L, G_K, channels="1"),
        half * conjugate(d_l1) * d_k1 * ratio(l1 + S(5)/2) * exp(-gamma_kl)),
    Formula("K_gamma_gamma", bracket(G_L, G_K, channels="1"),
        half * conjugate(d_l1) * d_k1 * ratio(l1 + S(3)/2) * exp(-gamma_kl)),
)
KINETIC = (
    Formula("kinetic_d", bracket(D_L, T, "k"),
        half * d_k2
        * ((4*l2 + 6) * A_k * ratio(l2 + S(3)/2) - 4 * A_k**2 * ratio(l2 + S(5)/2))
        * exp(-gamma_kl)),
    Formula("kinetic_A", bracket(A_L, T, "k", "1"),
        -half * conjugate(d_l1) * d_k1
        * ((4*l1 + 6) * A_k * ratio(l1 + S(5)/2) - 4 * A_k**2 * ratio(l1 + S(7)/2))
        * exp(-gamma_kl)),
    Formula("kinetic_gamma", bracket(G_L, T, "k", "1"),
        -half * conjugate(d_l1) * d_k1
        * ((4*l1 + 6) * A_k * ratio(l1 + S(3)/2) - 4 * A_k**2 * ratio(l1 + S(5)/2))
        * exp(-gamma_kl)),
)
TRAP = (
    Formula("trap_d", bracket(D_L, V_EXT, "k"),
        half * trap**2 * d_k2 * ratio(l2 + S(5)/2) * exp(-gamma_kl)),
    Formula("trap_A", bracket(A_L, V_EXT, "k", "1"),
        -half * trap**2 * conjugate(d_l1) * d_k1 * ratio(l1 + S(7)/2) * exp(-gamma_kl)),
    Formula("trap_gamma", bracket(G_L, V_EXT, "k", "1"),
        -half * trap**2 * conjugate(d_l1) * d_k1 * ratio(l1 + S(5)/2) * exp(-gamma_kl)),
)
SCATTERING = (
    Formula("four_harmonics_definition", r"I_\Omega^{(4)} =",
        Sphere(l1, m1, l2, m3, l3, m3, l4, m4),
        corrected=Sphere(l1, m1, l2, m2, l3, m3, l4, m4)),
    scattering("scattering_d", bracket(D_L, V_S, "i,j,k", "134"),
        4*pi*a * (-1)**(m2 + m4) * conjugate(d_j4) * d_i3 * d_k1,
        (l1 + l2 + l3 + l4 + 3)/2),
    scattering("scattering_A", bracket(A_L, V_S, "i,j,k", "1234"),
        -4*pi*a * (-1)**(m2 + m4) * conjugate(d_l2) * conjugate(d_j4) * d_i3 * d_k1,
        (l1 + l2 + l3 + l4 + 5)/2),
    scattering("scattering_gamma", bracket(G_L, V_S, "i,j,k", "1234"),
        -4*pi*a * (-1)**(m2 + m4) * conjugate(d_l2) * conjugate(d_j4) * d_i3 * d_k1,
        (l1 + l2 + l3 + l4 + 3)/2),
    Formula("product_expansion", "Y_{l_1 m_1} Y_{l_2 m_2} =",
        Sum(C(l, m, l1, m1, l2, m2) * Y(l, m), *LM)),
    Formula("C", "C_l^m{}_{l_1}^{m_1}{}_{l_2}^{m_2} =",
        (-1)**m * Root(Frac((2*l1 + 1) * (2*l2 + 1) * (2*l + 1), 4*pi))
        * ThreeJ(l1, l2, l, 0, 0, 0) * ThreeJ(l1, l2, l, m1, m2, -m)),
    Formula("four_harmonics", r"I_\Omega^{(4)} =",
        Sum((-1)**m * C(l, m, l1, m1, l2, m2) * C(l, -m, l3, m3, l4, m4), *LM)),
)
MONOPOLAR = (
    monopolar("monopolar_d", bracket(D_L, V_M, "i,j,k", "134"),
        -2 * conjugate(d_j4) * d_i3 * d_k1 * I_m(0)),
    monopolar("monopolar_A", bracket(A_L, V_M, "i,j,k", "1234"),
        2 * conjugate(d_l2) * conjugate(d_j4) * d_i3 * d_k1 * I_m(2)),
    monopolar("monopolar_gamma", bracket(G_L, V_M, "i,j,k", "1234"),
        2 * conjugate(d_l2) * conjugate(d_j4) * d_i3 * d_k1 * I_m(0)),
    Formula("multipole_expansion",
        r"\frac{1}{|\mathbf r - \mathbf r'|} = \sum_{l, m} Y_{lm}^*(\Omega) Y_{lm}(\Omega')",
        Frac(4*pi, 2*l + 1) * Frac(r_less**l, r_greater**(l + 1))),
    Formula("monopolar_integral", r"I_{\mathrm{m},p} =",
        Sum(Frac(4*pi, 2*l + 1) * I_Omega() * I_Omega_prime() * I_rr(p), *LM)),
    Formula("monopolar_angular", r"I_\mathrm{m}^\Omega =",
        (-1)**m * C(l2, m2, l, -m, l1, m1)),
    Formula("monopolar_angular_prime", r"I_\mathrm{m}^{\Omega'} =",
        C(l4, m4, l, m, l3, m3)),
    Formula("monopolar_radial", r"I_{\mathrm{m},p}^{r,r'} =",
        S(1)/4 * Frac(factorial((l3 + l4 - l)/2),
                      A_ij**((l3 + l4 - l + 2)/2) * A_ijkl**((l1 + l2 + l + p + 3)/2))
        * Sum(1/factorial(alpha) * (A_ij/A_ijkl)**alpha * Γ((l1 + l2 + l + p + 2*alpha + 3)/2),
              (alpha, 0, (l3 + l4 - l)/2))
        + S(1)/4 * Frac(factorial((l1 + l2 - l + p)/2),
                        A_kl**((l1 + l2 - l + p + 2)/2) * A_ijkl**((l3 + l4 + l + 3)/2))
        * Sum(1/factorial(alpha) * (A_kl/A_ijkl)**alpha * Γ((l3 + l4 + l + 2*alpha + 3)/2),
              (alpha, 0, (l1 + l2 - l + p)/2))),
)

SECTIONS = {
    "The ansatz": ANSATZ,
    "The K matrix": K_MATRIX,
    "The kinetic term": KINETIC,
    "The trapping potential": TRAP,
    "The scattering term": SCATTERING,
    "The monopolar term": MONOPOLAR,
}
FORMULAS = {formula.name: formula for section in SECTIONS.values() for formula in section}

# Each named quantity: the formula that defines it, and the indices that its arguments set.
DEFINITIONS = {
    C: ("C", (l, m, l1, m1, l2, m2)),
    I4: ("four_harmonics", (l1, m1, l2, m2, l3, m3, l4, m4)),
    I_m: ("monopolar_integral", (p,)),
    I_Omega: ("monopolar_angular", ()),
    I_Omega_prime: ("monopolar_angular_prime", ()),
    I_rr: ("monopolar_radial", (p,)),
}
