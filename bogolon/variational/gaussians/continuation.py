"""Spherical Gaussians along a line. Repulsion or a stated term leaves several minima."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from bogolon.problems.line import Line, Values
from bogolon.results.rows import Batch
from bogolon.variational.core.engine import Follower
from bogolon.variational.fixed import following
from bogolon.variational.gaussians import fixed_point
from bogolon.variational.spherical import Radial
from bogolon.variational.terms import along, terms_of

WORK = 1.2e6  # of a batch, in points × N³ × sectors: about a tenth of a second


def follow(line: Line, values: Values) -> Iterator[Batch]:
    settings = line.settings
    cost = (settings.gaussians or 1) ** 3 * max(fixed_point.FEWEST_SECTORS, settings.l_max + 1)
    stated = bool(line.model.additions) and settings.branch == "ground"
    family = following.Family(
        lambda model: fixed_point.solve(model, settings),
        partial(Track, line),
        rivals=lambda values: stated | ~terms_of(line.model).attractive(along(line, values)),
        size=int(np.clip(WORK / cost, 16, 2000)),
        spacing=0.14,
        dip=0.8,
    )
    return following.follow(family, line, values)


class Track:
    def __init__(self, line: Line, start: fixed_point.Solved, value: float) -> None:
        search, (point, bases, _), _ = start
        self.line, self.precision, self.sectors = line, search.precision, len(bases)
        excited = line.settings.branch == "excited"
        self.follower = Follower(point, value, excited, search.accuracy, search.worst_condition)

    def follow(self, values: Values) -> following.Run | None:
        settings, g = self.line.settings, along(self.line, values)
        count = fixed_point.mode_count(settings)
        records, described = self.follower.follow(values, g, self.sectors, count)
        if not len(records):
            return None
        found = Radial(records, terms_of(self.line.model), g[: len(records)], count, settings)
        good = fixed_point.bound(found, found, self.precision).excess(settings.tol) <= 1
        good &= found.thresholds > 0
        good &= ~found.may_grow_beyond() | (self.sectors == fixed_point.MOST_SECTORS)
        return found, fixed_point.notes(described[: following.leading(good)], self.precision)
