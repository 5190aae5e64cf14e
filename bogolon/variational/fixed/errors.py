"""The errors of the arithmetic at a fixed point. That of the ansatz itself is not estimated."""

import numpy as np

from bogolon.variational.records import FREE, Floats, Spectra, States


def magnified(found: States) -> Floats:
    """The fainter a Gaussian, the more the same noise disturbs the equations of its widths."""
    return found["condition"] / np.minimum(1, 10 * found["faintest"])


def of_state(found: States, relative: Floats) -> Floats:
    sizes = found.state * [0, 0, 1, 3, 3, 1]  # a density goes as the cube of a length
    sizes[:, :2] = found["energy_scale"][:, None]
    errors = (3 * relative[:, None] + 1e-15) * sizes
    errors[:, FREE] += found.shape_rounding()
    return errors


def scales(found: Spectra) -> Floats:
    """Of the energies that make up each ω."""
    return np.abs(found.omega) + found["energy_scale"][:, None, None]


def of_squares(found: Spectra, relative: Floats, rounding: Floats | None = None) -> Floats:
    """It is ω² that an error of the fixed point disturbs, and a block's rounding to float64."""
    sizes = scales(found)
    if rounding is None:
        rounding = 4e-15 * sizes * np.fmax.reduce(sizes, axis=2, keepdims=True)
    return 3 * relative[:, None, None] * sizes**2 + rounding


def of_frequencies(found: Spectra, of_squares: Floats) -> Floats:
    return of_squares / (np.abs(found.omega) + np.sqrt(of_squares))


def bound(found: Spectra, relative: Floats, noise: Floats) -> Spectra:
    """Fills in every error, given that of the fixed point and that of ω²."""
    found.state_errors, found.errors = of_state(found, relative), of_frequencies(found, noise)
    found.use_kohns_theorem(noise)
    return found
