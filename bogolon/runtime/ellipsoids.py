"""Ellipsoidal and general Gaussians as their kernels take them: couplings and parameters."""

from collections.abc import Mapping, Sequence
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from bogolon.generated.terms import TERMS
from bogolon.model import Model, axes_of, require_terms
from bogolon.results.gaussians import COLUMNS, ROWS

SHAPES = {"ellipsoidal": 3, "general": 9}  # the elements of A and p in one Gaussian


def couplings(kernel: ModuleType, model: Model, others: Sequence[str] = ()) -> NDArray[np.float64]:
    """The caller sees to any `others` of the model's terms."""
    require_terms(model, [*kernel.TERMS, *others], "the kernel of anisotropic Gaussians")
    by_axis = {name for name, element in kernel.COUPLINGS if element}
    matrices = {
        term.name: np.diag([term.coupling(x) for x in axes_of(getattr(model, term.parameter))])
        for term in TERMS
        if term.name in by_axis
    }
    return arranged(kernel, model.strengths, matrices)


def arranged(
    kernel: ModuleType, strengths: Mapping[str, float], matrices: Mapping[str, NDArray]
) -> NDArray[np.float64]:
    """The couplings from each term's strength, or for one like the trap from the M of rᵀM r."""
    return np.array(
        [
            matrices[name][tuple(map("xyz".index, element))] if element else strengths[name]
            for name, element in kernel.COUPLINGS
        ]
    )


def symmetric(elements: NDArray) -> NDArray:
    """Matrices from their first three elements, or all six, in the order of z."""
    matrices = np.zeros((*elements.shape[:-1], 3, 3), elements.dtype)
    i, j = ROWS[: elements.shape[-1]], COLUMNS[: elements.shape[-1]]
    matrices[..., i, j] = matrices[..., j, i] = elements
    return matrices


def split(z: NDArray, ansatz: str) -> tuple[NDArray, NDArray, NDArray]:
    """γ[k], the matrices A[k] and the vectors p[k]."""
    N, elements = len(z) // (1 + SHAPES[ansatz]), min(6, SHAPES[ansatz])
    A = symmetric(z[N : N + N * elements].reshape(N, elements))
    return z[:N], A, z[7 * N :].reshape(N, 3) if ansatz == "general" else np.zeros((N, 3), z.dtype)


def joined(gamma: NDArray, A: NDArray, p: NDArray, ansatz: str) -> NDArray:
    """The inverse of `split`."""
    if ansatz == "ellipsoidal":
        return np.append(gamma, np.diagonal(A, axis1=1, axis2=2))
    return np.concatenate([gamma, A[:, ROWS, COLUMNS].ravel(), p.ravel()])


def scales(z: NDArray, ansatz: str) -> NDArray[np.float64]:
    """For each parameter, the change that alters its Gaussian by about itself."""
    p = np.sqrt(np.diagonal(split(z, ansatz)[1].real, axis1=1, axis2=2))
    return joined(np.ones(len(p)), p[:, :, None] * p[:, None, :], p, ansatz)
