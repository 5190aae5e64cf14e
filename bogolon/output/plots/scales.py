"""Scales that keep values of very different sizes apart, as a very long or flat trap has them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, MaxNLocator

MERGED = 0.02  # of the axis's height: neighbouring levels that are closer look like one
APART = 8  # the ratio of two curves' sizes from which the smaller one hides in an axis
DEGENERATE = 0.02  # of the widest piece: a narrower one is not magnified
SPAN = 30  # the ratio of one curve's values from which its low ones do
MOST_PIECES = 12  # each needs room for a number
LETTERS = 0.06  # the height of a number, in that of the axis
MARK = "break"


def break_axis(ax: Axes, bands: Iterable[Any]) -> None:
    """Cut the empty stretches out of the axis of y, if levels would merge.

    Each band holds the levels of one sector, as [point, n].
    """
    for old in [x for x in ax.patches if x.get_gid() == MARK]:  # of an earlier result
        old.remove()
        ax.set_yscale("linear")
    bands = [np.sort(np.atleast_2d(band), axis=1) for band in bands]
    spacings = np.concatenate([[], *(np.diff(band).ravel() for band in bands)])
    spans = np.array(
        [(np.nanmin(y), np.nanmax(y)) for band in bands for y in band.T if np.isfinite(y).any()]
    )
    if not (spacings > 0).any() or np.median(spacings[spacings > 0]) > MERGED * np.ptp(spans):
        return
    if len(pieces := _pieces(spans)) == 1:
        return
    widths = np.ptp(pieces, axis=1)
    lone = widths < DEGENERATE * widths.max()  # one level, or one line
    pieces += np.outer(np.where(lone, widths.mean(), widths), [-1, 1]) / 8
    ends = pieces.ravel()
    steps = np.insert(np.where(lone, 0.3, 1), range(1, len(lone)), 0.03 * len(lone))
    heights = np.cumsum(np.append(0, steps)) * widths.mean()
    ax.set_yscale("function", functions=(_through(ends, heights), _through(heights, ends)))
    ax.set_ylim(ends[0], ends[-1], auto=None)
    ticks = _ticks(pieces, _through(ends, heights / heights[-1]))
    ax.yaxis.set(major_locator=FixedLocator(ticks), major_formatter="{x:.7g}")
    for gap in ends[1:-1].reshape(-1, 2):
        style: dict[str, Any] = {"fc": "white", "ec": "0.6", "lw": 0.4, "clip_on": False}
        ax.axhspan(gap[0], gap[1], -0.015, 1.015, hatch="//////", zorder=3, gid=MARK, **style)


def _pieces(spans: Any) -> Any:
    """[piece, (low, high)]: as many as leave each gap twice as wide as the mean piece."""
    spans = spans[np.argsort(spans[:, 0])]
    tops = np.maximum.accumulate(spans[:, 1])
    gaps = spans[1:, 0] - tops[:-1]
    widest = np.argsort(-gaps)[: MOST_PIECES - 1]
    left = np.ptp(spans) - np.cumsum(gaps[widest])
    mean = left / (2 + np.arange(len(widest)))
    # A gap that is too small to see is the spacing of levels, however wide against the pieces.
    good = (
        (gaps[widest] > 2 * mean)
        & (left < np.ptp(spans) / 3)
        & (gaps[widest] > np.ptp(spans) * MERGED)
    )
    cuts = np.sort(widest[: max(np.flatnonzero(good & (left > 0)) + 1, default=0)])
    return np.column_stack([spans[np.append(0, cuts + 1), 0], tops[np.append(cuts, -1)]])


def _ticks(pieces: Any, height: Any) -> list[float]:
    """Round numbers, at least one in each piece, and none so close to another that they overlap."""
    ticks: list[float] = []
    for low, high in pieces:
        count = max(1, round((height(high) - height(low)) / (1.2 * LETTERS)))
        marks = MaxNLocator(count, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(low, high)
        for y in marks[(low < marks) & (marks < high)]:
            ticks += [y + 0.0] * bool(not ticks or height(y) - height(ticks[-1]) > LETTERS)
    return ticks


def _through(x: Any, y: Any) -> Any:
    """The broken line through these points, continued with slope 1."""
    return lambda at: np.interp(at, x, y) + at - np.clip(at, x[0], x[-1])


def logarithmic(ax: Axes, curves: Iterable[Any], ratio: float = np.inf) -> None:
    """For positive curves, if one is far below another or their values span this ratio."""
    known = [y for y in (np.asarray(y)[np.isfinite(y)] for y in curves) if len(y)]
    if known and (low := min(y.min() for y in known)) > 0:
        tops = [y.max() for y in known]
        if max(tops) > APART * min(tops) or max(tops) > ratio * low:
            ax.set_yscale("log")


def stretch(size: float, largest: float) -> int:
    """A round factor that brings a narrow profile out of the axis; 1 for any other."""
    if (ratio := largest / size) < APART:
        return 1
    decade = 10 ** int(np.log10(0.7 * ratio))
    return decade * max(x for x in (1, 2, 5) if x * decade <= 0.7 * ratio)
