"""The named constants of a model's expressions."""

import re
from collections.abc import Mapping
from typing import Any, NoReturn

from bogolon.energy.expressions import NAME
from bogolon.energy.potential import VARIABLES
from bogolon.errors import InputError
from bogolon.validation import number

RESERVED = (*VARIABLES[3], "n", "pi")


class Constants(dict[str, float]):
    """A dict that cannot change, so that the model that holds it stays frozen and hashable."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Constants, (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a model is frozen: use dataclasses.replace(model, constants=…)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def checked_constants(given: Any) -> Constants:
    if not isinstance(given, Mapping):
        raise InputError(f"constants must be a dict such as {{'V0': 30}}, not {given!r:.60}")
    found = {}
    for key, value in given.items():
        name = str(key) if hasattr(key, "free_symbols") else key  # a SymPy symbol
        if not isinstance(name, str) or not re.fullmatch(NAME, name) or name in RESERVED:
            raise InputError(
                f"{name!r:.40} cannot name a constant: take a word other than {', '.join(RESERVED)}"
            )
        found[name] = number(f"the constant {name}", value, -1e300, 1e300)
    return Constants(found)
