"""How a search of the compiled core can end without a result."""


class Lost(ArithmeticError):
    """An iteration did not settle."""


class IllConditioned(ArithmeticError):
    """The working precision cannot tell these orbitals apart."""


class PastFold(Exception):
    """This ansatz has no state at the a asked for. The argument is its critical a."""
