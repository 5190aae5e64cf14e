"""The errors of the arithmetic at a fixed point. That of the ansatz itself is not estimated."""

import numpy as np

from bogolon.variational.records import FREE, Floats, Spectra, States


def magnified(found: States) -> Floats:
    """The fainter a Gaussian, the more the same noise disturbs the equations of its widths."""
    return found["condition"] / np.minimum(1, 10 * found["faintest"])


def of_state(found: States, relative: Floats) -> Floats:
    scales = found.state * [0, 0, 1, 3, 3, 1]  # a density goes as the cube of a length
    scales[:, :2] = found["energy_scale"][:, None]
    errors = (3 * relative[:, None] + 1e-15) * scales
    errors[:, FREE] += found.shape_rounding()
    return errors


def of_squares(found: Spectra, relative: Floats) -> Floats:
    """It is ω² that an error of the fixed point disturbs. A block is rounded to float64."""
    scales = np.abs(found.omega) + found["energy_scale"][:, None, None]
    highest = np.fmax.reduce(scales, axis=2, keepdims=True)
    return scales * (3 * relative[:, None, None] * scales + 4e-15 * highest)


def of_frequencies(found: Spectra, of_squares: Floats) -> Floats:
    return of_squares / (np.abs(found.omega) + np.sqrt(of_squares))


def bound(found: Spectra, relative: Floats, more: Floats | float = 0) -> Spectra:
    """Fills in every error, given that of the fixed point and any `more` noise in ω²."""
    noise = of_squares(found, relative) + more
    found.state_errors, found.errors = of_state(found, relative), of_frequencies(found, noise)
    found.use_kohns_theorem(noise)
    return found
