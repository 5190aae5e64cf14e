"""Which (l, m) a start can reach."""

from math import gcd

from bogolon.errors import InputError
from bogolon.problems.sectors import Channel
from bogolon.runtime.spec import all_channels

HIGHEST_L = 24  # of the channels that the program chooses
MOST_CHANNELS = 80


def reachable(occupied: tuple[Channel, ...], l_max: int, m_max: int) -> tuple[Channel, ...]:
    """The channels that share every mirror and rotation symmetry of the occupied ones.

    Products of harmonics add m, and add l modulo 2.
    """
    if occupied == ((0, 0),):
        return ()
    period = 2 * gcd(*(m for _, m in occupied)) or 1  # m = period, with even l, is always reached
    group = {(0, 0)}
    for _ in range(period + 1):
        group |= {((p + l) % 2, (k + m) % period) for p, k in group for l, m in occupied}
    axial = not any(m for _, m in occupied)
    return tuple(
        (l, m)
        for l, m in all_channels(l_max)
        if (l % 2, m % period) in group and abs(m) <= (0 if axial else m_max)
    )


def growing(occupied: tuple[Channel, ...]) -> list[tuple[Channel, ...]]:
    """What a kick reaches in first, second, … order of perturbation theory."""
    L, M = max(l for l, _ in occupied), max(abs(m) for _, m in occupied)
    orders = (2, 3, 4, 6, 8, 10, 12) if L == 1 else (1, 2, 3, 4, 5, 6, 8) if L else (0,)
    sets = [reachable(occupied, n * L, n * M) for n in orders if n * L <= HIGHEST_L]
    sets = [channels for channels in sets if len(channels) <= MOST_CHANNELS]
    if L and len(sets) < 2:
        raise InputError(
            f"a kick with L = {L} and |M| = {M} reaches too many channels to converge in l: "
            "give --l-max" + (", or use --method fd" if M == 0 else "")
        )
    return sets
