"""The equations of motion K ż = -i h of the time-dependent variational principle."""

from collections.abc import Iterable
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bogolon.energy.pieces import Form, moving
from bogolon.errors import ConvergenceError, InputError
from bogolon.model import STATED, Model, require_model, require_terms
from bogolon.problems.sectors import Channel
from bogolon.problems.settings import CHOICES, MOST_GAUSSIANS
from bogolon.runtime import ellipsoids
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import flow_spec
from bogolon.runtime.twofold import EPSILON, Array, buffer, cast, empty, rounded
from bogolon.validation import choice, integer

# ż loses as many digits as the scaled cond K has. Three must remain; dψ/dt then keeps nine.
SINGULAR = {name: 1e-3 / epsilon for name, epsilon in EPSILON.items()}
DIFFERENTIABLE = 1e6  # the cond K up to which float64 can bear differencing as well


class Flow:
    """The flow of N Gaussians with every (l, m) up to `l_max`, or with the given `channels`.

    z holds all γ^k, then all A^k, then d^k_lm by k, l and m. With precision "auto" each call
    works in float64, and repeats itself in double-double if K proves too ill-conditioned.

    With `ansatz` "ellipsoidal" or "general", which serve any harmonic trap, a Gaussian is
    exp(-rᵀA r - pᵀr - γ). Then z holds all γ, then A by k (xx, yy, zz, and if general xy, xz,
    yz), then if general p by k (x, y, z). A_xy is the matrix element, so it multiplies 2xy.
    """

    def __init__(
        self,
        model: Model,
        gaussians: int,
        l_max: int = 0,
        *,
        channels: Iterable[Channel] | None = None,
        precision: str = "auto",
        ansatz: str = "harmonic",
    ) -> None:
        require_model(model)
        self.model = model
        self.gaussians = integer("gaussians", gaussians, 1, MOST_GAUSSIANS)
        self.precision = choice("precision", precision, CHOICES["precision"])
        first = "float64" if self.precision == "auto" else self.precision
        self._spec = flow_spec(l_max, channels, first, ansatz)
        self.ansatz, self.channels = (
            choice("ansatz", ansatz, CHOICES["ansatz"]),
            self._spec.channels,
        )
        spherical = self.ansatz == "harmonic"
        if spherical and model.symmetry != "spherical":
            raise InputError(
                f"the harmonic ansatz has a flow for spherical models only, and this one is "
                f'{model.symmetry}: give ansatz="ellipsoidal" or ansatz="general"'
            )
        shapes = 1 + len(self.channels) if spherical else ellipsoids.SHAPES[self.ansatz]
        self.size = self.gaussians * (1 + shapes)
        if spherical:
            self._spec = replace(self._spec, form=moving(model.expansion.form))
        self._kernel = load_kernel(self._spec)
        self._couplings = (couplings if spherical else ellipsoids.couplings)(self._kernel, model)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker process gets the specification and loads the kernel itself."""
        return _rebuild, (self.model, self.gaussians, self._spec, self.precision)

    def assemble(self, z: ArrayLike) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
        """K and h. ψ is taken as z gives it, without normalising."""
        K, h = map(rounded, self.equations(self._checked(z)))
        if not (np.isfinite(K).all() and np.isfinite(h).all()):
            raise InputError("K or h overflows at this z: bring its parameters nearer to 1")
        return K, h

    def equations(self, z: Array) -> tuple[Array, Array]:
        """K and h with all the kernel's digits, at a z that is known to be sound."""
        precision = self._spec.precision
        point = buffer(cast(z, precision, True))
        K, h = empty((self.size,) * 2, precision, True), empty((self.size,), precision, True)
        self._kernel.assemble(self.gaussians, self._couplings, point, buffer(K), buffer(h))
        return K, h

    def velocity(self, z: ArrayLike) -> NDArray[np.complex128]:
        """ż = -i K⁻¹ h."""
        point = self._shaped(z)
        if self._spec.precision == "float64":  # the common case, with the least Python
            out = np.empty_like(point)
            if self._kernel.velocity(self.gaussians, self._couplings, 1, point, out) < _FLOAT64:
                return out
        point = self._checked(point)
        precision = "double-double" if self.precision == "auto" else self.precision
        return rounded(self._velocities(cast(point[None], precision), precision)[0])[0]

    def jacobian(self, z: ArrayLike) -> NDArray[np.float64]:
        """∂(Re ż, Im ż)/∂(Re z, Im z), by central differences of fourth order."""
        point, N, precision = self._checked(z), self.gaussians, self._spec.precision
        out = np.empty_like(point)
        if self.precision == "auto" and not (
            self._kernel.velocity(N, self._couplings, 1, point, out) < DIFFERENTIABLE
        ):
            precision = "double-double"
        directions = np.concatenate([np.eye(self.size), 1j * np.eye(self.size)])
        slopes = rounded(self.differentiate(point, directions, precision))
        return np.concatenate([slopes.real.T, slopes.imag.T])

    def differentiate(self, z: Array, directions: Array, precision: str) -> Array:
        """The derivative of ż along each row of `directions`."""
        z, directions = cast(z, precision, True), cast(directions, precision, True)
        condition = self._velocities(z[None], precision)[1]
        # The step balances truncation, step⁴ √cond, against rounding, ε cond / step.
        step = 0.25 * (EPSILON[precision] * np.sqrt(condition)) ** 0.2
        size = np.abs(rounded(directions)) / self._scales(rounded(z), condition)
        steps = 2.0 ** np.floor(np.log2(step / size.max(axis=1, keepdims=True)))

        def across(multiple: float) -> Array:
            shift = directions * (multiple * steps)
            ahead, behind = (self._velocities(x, precision)[0] for x in (z + shift, z - shift))
            return ahead - behind

        return (across(1.0) * 8.0 - across(2.0)) / (12.0 * steps)

    def _scales(self, z: NDArray[np.complex128], condition: float) -> NDArray[np.float64]:
        """For each parameter, the change over which the flow stops being linear."""
        if self.ansatz != "harmonic":
            return ellipsoids.scales(z, self.ansatz)
        A = z[self.gaussians : 2 * self.gaussians].real
        l = np.array([l for l, _ in self.channels])
        # The square of a d drives the widths, which an ill-conditioned K lets move fast.
        d = (2 * np.exp(1) * A[:, None] / l) ** (l / 2) / condition ** (1 / 6)
        return np.concatenate([np.ones_like(A), A, d.ravel()])

    def _velocities(self, points: Array, precision: str) -> tuple[Array, float]:
        kernel = load_kernel(replace(self._spec, precision=precision))
        out = empty(points.shape, precision, True)
        condition = kernel.velocity(
            self.gaussians, self._couplings, len(points), buffer(points), buffer(out)
        )
        if not condition < SINGULAR[precision]:
            remedy = "double-double precision, " if precision == "float64" else ""
            raise ConvergenceError(
                f"K is singular in {precision} at this z (scaled cond K = {condition:.1e}): two "
                f"widths meet, or an amplitude is out of range. Try {remedy}fewer Gaussians "
                "or widths further apart"
            )
        return out, condition

    def _shaped(self, z: ArrayLike) -> NDArray[np.complex128]:
        try:
            point = np.ascontiguousarray(z, dtype=complex)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"z must be a vector of {self.size} complex numbers") from None
        if point.shape != (self.size,):
            each = {"ellipsoidal": "γ and 3 of A", "general": "γ, 6 of A and 3 of p"}.get(
                self.ansatz, f"γ, A and {len(self.channels)} d"
            )
            raise InputError(
                f"z must have length {self.size} (for each of {self.gaussians} Gaussians: {each}), "
                f"not shape {point.shape}"
            )
        return point

    def _checked(self, z: ArrayLike) -> NDArray[np.complex128]:
        point = self._shaped(z)
        if not np.isfinite(point).all():
            raise InputError("z must be finite, but it holds NaN or inf")
        if self.ansatz == "harmonic":
            widths = point[self.gaussians : 2 * self.gaussians].real
        else:
            widths = np.linalg.eigvalsh(ellipsoids.split(point.real, self.ansatz)[1])
        if (widths <= 0).any():
            raise InputError("every width needs Re A > 0, or ψ cannot be normalised")
        return point


_FLOAT64 = SINGULAR["float64"]


def couplings(kernel: ModuleType, model: Model) -> NDArray[np.float64]:
    """The strength of each term of a spherical Hamiltonian, as a kernel takes it."""
    known = *kernel.ONE_BODY, *kernel.TWO_BODY, *(term.name for term in STATED)
    require_terms(model, known, "the flow of Gaussians")
    return np.array(in_order(kernel, model.strengths, model), float)


def in_order(
    kernel: ModuleType,
    built_in: dict[str, float],
    stated: Model,
    t: float = 0.0,
    form: Form | None = None,
) -> list[float]:
    """These couplings, and the couplings and arguments of a model's own terms at this time.

    `form` is the kernel's, where a release has taken its potential from the model.
    """
    names = *kernel.ONE_BODY, *kernel.TWO_BODY
    if stated.potential is None and stated.energy_density is None:
        return [built_in[name] for name in names]
    own, arguments = (
        stated.expansion.strengths(stated.constants, t),
        (form or stated.expansion.form).arguments,
    )
    return [built_in.get(name, 0) + own.get(name, 0) for name in (*names, *arguments)]


def _rebuild(model: Model, gaussians: int, spec: Any, precision: str) -> Flow:
    if spec.kind != "flow":
        return Flow(model, gaussians, precision=precision, ansatz=spec.kind)
    return Flow(model, gaussians, spec.l_max, channels=spec.channels, precision=precision)
