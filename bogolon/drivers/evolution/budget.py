"""How much may be computed. It is counted in evaluations, unless the user gives a time limit."""

import time
from dataclasses import dataclass
from math import inf, pi
from typing import Any

from bogolon.errors import InputError
from bogolon.problems.experiment import Hamiltonian
from bogolon.validation import number

WORK = 6e8  # in the units of `stepping.run.price`: some ten minutes
TRIAL = 3e7  # for Gaussians that are tried before the grid
MOST_PERIODS = 1e5  # the smallest grid would need more than WORK for them
MOST_PERIODS_EVER = 1e7  # and so would one Gaussian


@dataclass
class Budget:
    work: float  # what is left of it
    deadline: float = inf  # a value of time.monotonic()

    @classmethod
    def of(cls, time_limit: Any) -> "Budget":
        if time_limit is None:
            return cls(WORK)
        return cls(inf, time.monotonic() + number("time_limit", time_limit, 1e-3, 1e9))

    @property
    def timed(self) -> bool:
        return self.deadline < inf

    @property
    def spent(self) -> bool:
        return self.work <= 0 or (self.timed and time.monotonic() > self.deadline)

    def trial(self) -> "Budget":
        """The same whatever the time limit, which must not choose the method."""
        return Budget(TRIAL, self.deadline)

    def require_reach(self, hamiltonian: Hamiltonian, omega: float, gaussians: int | None) -> None:
        """Refuse a run that is too long to finish. `omega` is that of its main motion."""
        most = (
            MOST_PERIODS_EVER if gaussians or self.timed or hamiltonian.attracts else MOST_PERIODS
        )
        until = hamiltonian.times[-1]
        if (periods := omega * until / (2 * pi)) > most:
            longest = hamiltonian.when(until * most / periods)
            raise InputError(
                f"until = {hamiltonian.when(until)} is {periods:.2g} periods of the motion, "
                f"and the limit is {most:,.0f} periods, or {longest}: "
                "shorten it. `spectrum` gives the frequencies of small oscillations"
            )
