"""A series of similar linear systems, by least residuals. Each solve preconditions the next."""

from collections.abc import Callable

import numpy as np

from bogolon.results.oscillators import Array

STEPS = 80  # of one cycle, and about as many are remembered


class Krylov:
    """Near a threshold most steps go into the same few soft directions, which it learns once."""

    def __init__(self) -> None:
        self.learnt: list[tuple[Array, Array]] = []

    def solve(
        self, matrix: Callable[[Array], Array], right: Array, x: Array, rtol: float, atol: float
    ) -> Array:
        """From the guess x. The matrix should be near 1 in most directions."""
        for _ in range(2):
            if sum(len(images) for _, images in self.learnt) > STEPS + STEPS // 4:
                self.learnt.pop()
            goal = max(rtol * np.linalg.norm(self._improved(right)), atol)
            residual = self._improved(right - matrix(x) if x.any() else right)
            (rows, images), k, before = np.empty((2, STEPS, len(x))), 0, np.inf
            while (size := float(np.linalg.norm(residual))) > goal and k < STEPS:
                row = residual if size < 0.9 * before else images[k - 1]  # lest it stagnate
                image, before = self._improved(matrix(row)), size
                shares = images[:k] @ image
                row, image = row - shares @ rows[:k], image - shares @ images[:k]
                if not (length := np.linalg.norm(image)):
                    break
                rows[k], images[k] = row / length, image / length
                share = images[k] @ residual
                x, residual, k = x + share * rows[k], residual - share * images[k], k + 1
            self.learnt.append((rows[:k] - images[:k], images[:k]))
            if k < STEPS:
                break
        return x

    def _improved(self, vector: Array) -> Array:
        for changes, images in self.learnt:
            vector = vector + (images @ vector) @ changes
        return vector
