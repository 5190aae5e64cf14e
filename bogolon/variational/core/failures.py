"""How a search can end without a result."""


class Lost(ArithmeticError):
    """An iteration did not settle."""


class IllConditioned(ArithmeticError):
    """The working precision cannot tell these orbitals apart."""


class Irregular(Exception):
    """Every descent of the energy stalled or left the ansatz, though the arithmetic held."""


class PastFold(Exception):
    """This ansatz has no state at the a asked for. The argument is its critical a."""
