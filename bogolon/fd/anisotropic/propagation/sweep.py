"""A matrix for each axis, applied thousands of times: one product an axis, and no new arrays."""

from collections.abc import Sequence

import numpy as np

from bogolon.results.oscillators import Array


class Sweep:
    """Calling it takes `source` to `target`. The matrices are [sector, new, old].

    Each product moves its axis to the other end, so that nothing is transposed in memory:
    [sector, *old, rest] becomes [sector, rest, *new]. With `back` it is the other way round.
    """

    def __init__(self, matrices: Sequence[Array], source: Array, back: bool = False) -> None:
        self.products, sectors, array = [], len(source), source
        for matrix in reversed(matrices) if back else matrices:
            old = matrix.shape[2]
            if back:
                pair = np.ascontiguousarray(matrix), array.reshape(sectors, -1, old).swapaxes(1, 2)
            else:
                pair = array.reshape(sectors, old, -1).swapaxes(1, 2), matrix.swapaxes(1, 2).copy()
            array = np.zeros((sectors, pair[0].shape[1], pair[1].shape[2]))
            self.products.append((*pair, array))
        shape = [matrix.shape[1] for matrix in matrices]
        self.source = source
        self.target = (
            array.reshape(sectors, *shape, -1) if back else array.reshape(sectors, -1, *shape)
        )

    def __call__(self) -> Array:
        for left, right, out in self.products:
            np.matmul(left, right, out)
        return self.target
