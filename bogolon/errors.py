"""The failures that bogolon reports, each with the exit status of the command."""


class BogolonError(Exception):
    """A failure whose message names the cause and the remedy."""

    exit_status = 1


class InputError(BogolonError, ValueError):
    """The request is malformed, or beyond a documented limit."""

    exit_status = 2


class NoStateError(BogolonError):
    """The model has no such stationary state, as below the critical scattering length."""

    exit_status = 3


class Unbound(NoStateError, InputError):
    """Nothing holds the condensate: a wrong request, but in a scan just a point without a state."""

    exit_status = 2


class ConvergenceError(BogolonError):
    """The tolerance was not reached. The message has the best value, if there is one."""

    exit_status = 3


class BuildError(BogolonError):
    """A kernel could not be compiled, stored or loaded."""
