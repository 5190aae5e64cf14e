"""`--model FILE.toml`: a model's options from a file, with Python's keywords as keys."""

import json
import re
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bogolon.cli import mixtures, options
from bogolon.cli.parsing import Parser, hyphenated, normalise_dashes, real
from bogolon.errors import InputError
from bogolon.model import ADDITIONS

LARGEST = 100_000  # bytes
TYPESET = str.maketrans(
    dict.fromkeys("“”„‟«»″", '"')
    | dict.fromkeys("‘’‚‛′", "'")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u2060\xad\x1a")
)
SHARES = ("fraction", "mass_ratio")  # the keys that have no option
SYNONYMS = {"scattering_length_12": "a12"}
COMPONENT = r"""\s*\[\[\s*["']?components?\b"""
# An option replaces the file's other ways to say the same.
ALTERNATIVES = (
    {"atoms", "total_mass", "core_radius", "central_density"},
    {"dipolar_length", "dipole_moment"},
)


class ModelFile:
    """It gives a command's arguments the values that they lack, and remembers which."""

    def __init__(self, path: str) -> None:
        self.path, self.lines = path, _text(path).split("\n")
        self.taken: set[str] = set()
        self.overridden: list[str] = []
        self._first = 0  # the line after which the table that is being read stands
        self.values = self._model(self._document())
        if not self.values:
            raise InputError(f"the model file {path} sets nothing: write a key, as in trap = 1")

    def fill(self, args: Namespace) -> None:
        typed = {key for key, x in vars(args).items() if x is not None and x is not False}
        for key, value in self.values.items():
            if key == "constants":
                self.overridden += [name for name in value if name in (args.constants or {})]
                args.constants = value | (args.constants or {})
            elif typed & next((x for x in ALTERNATIVES if key in x), {key}) or key not in args:
                self.overridden.append(key)
            else:
                setattr(args, key, value)
                self.taken.add(key)

    def __str__(self) -> str:
        names = ", ".join(self.overridden)
        return f"Model file: {self.path}" + f", whose {names} the command overrides" * bool(names)

    def _document(self) -> dict[str, Any]:
        import tomllib

        try:
            return tomllib.loads("\n".join(self.lines))
        except RecursionError:
            raise InputError(f"{self.path} is nested too deeply to be a model") from None
        except ValueError as error:
            at = re.search(r"line (\d+)", str(error))
            line = self.lines[int(at[1]) - 1 if at else -1].strip()
            if re.match(r"\[\s*components?\s*\]", line):
                raise InputError(f"{self.path}: write {line!r:.40} as [[component]]") from None
            raise InputError(
                f"{self.path} is not TOML at {line!r:.80}: {error}. Write each key once, as in "
                'a = 0.5, trap = [1, 2], monopolar = true or mass = "87Rb": with a decimal point, '
                "and quotes around text and units"
            ) from None

    def _model(self, table: dict[str, Any]) -> dict[str, Any]:
        if not (word := next((x for x in ("component", "components") if x in table), None)):
            tables_first = sorted(table.items(), key=lambda x: not _is_tables(x[1]))
            return self._options(dict(tables_first))  # a misspelt [[component]] is the first fault
        tables = table.pop(word)
        if not isinstance(tables, list) or [*map(type, tables)] != [dict, dict]:
            raise self._refusal(word, "a mixture has two tables, each headed [[component]]")
        found = self._options(table, "mixture", [x.get("potential") for x in tables])
        starts = [i for i, line in enumerate(self.lines) if re.match(COMPONENT, line)]
        found["components"] = []
        for self._first, each in zip(starts or [0, 0], tables, strict=False):
            found["components"].append(self._options(each, "component"))
        return found

    def _options(
        self, table: dict[str, Any], of: str = "model", texts: Sequence[Any] = ()
    ) -> dict[str, Any]:
        """Each value is read by the option of its name, so that the two cannot differ."""
        actions = {x.dest: x for x in _parser()._actions if x.dest not in ("help", "model_file")}
        alone = [x for x in actions if x not in (*SHARES, "a12")]
        every = {"model": alone, "mixture": mixtures.SHARED, "component": mixtures.OWN}[of]
        keys = [x for x in every if x not in ("a1", "a2")]
        found: dict[str, Any] = {}
        for written, value in table.items():
            if (key := SYNONYMS.get(key := written.replace("-", "_"), key)) in found:
                raise self._refusal(written, f"{key} is given twice")
            if key in actions and key not in keys:
                raise self._refusal(written, _misplaced(key, of))
            if key not in keys:
                known = {actions[x].option_strings[0].lstrip("-"): x for x in keys}
                known |= {x: x for x in (*keys, *["component"] * (of != "component"))}
                known |= {x: x for x, same in SYNONYMS.items() if same in keys}
                raise self._refusal(written, _unknown(key, known, of))
            if key == "constants":
                found[key] = self._constants(value, [*table.values(), *texts], set(actions))
                continue
            flag, switch = actions[key].option_strings[0], actions[key].nargs in (0, "?")
            if isinstance(value, bool) and switch:
                words = [flag] * value
            elif isinstance(value, list):
                words = [flag, *(normalise_dashes(self._word(written, x)) for x in value)]
            else:
                words = [f"{flag}={self._word(written, value)}"]
            if actions[key].nargs == 0 and not isinstance(value, bool):
                raise self._refusal(written, f"{key} is true or false, without quotes")
            try:
                if words and (value != [] or key not in ADDITIONS):
                    found[key] = getattr(_parser().parse_args(words), key)
            except InputError as error:
                cause = re.sub(r"^argument \S+ | \(see .*", "", str(error))
                raise self._refusal(written, f"{key}: {cause}") from None
        return found

    def _constants(self, given: Any, texts: list[Any], keys: set[str]) -> dict[str, str]:
        if not isinstance(given, dict):
            raise self._refusal("constants", "write constants = { V0 = 30, w = 2 }")
        for name in given.keys() & keys:
            if not any(re.search(rf"\b{name}\b", x) for x in texts if isinstance(x, str)):
                raise self._refusal(name, f"{name} counts as a constant: move it above [constants]")
        return {name: self._word(name, value) for name, value in given.items()}

    def _word(self, key: str, value: Any) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise self._refusal(key, f"{key} takes a number or text, not {value!s:.40}")
        return " ".join(str(value).split())

    def _refusal(self, key: str, cause: str) -> InputError:
        pattern = re.compile(rf"""(^[\s\[]*|^[^#]*[{{,.]\s*)["']?{re.escape(key)}["']?\s*[=.\]]""")
        lines = list(enumerate(self.lines, 1))[self._first :]
        line = next((f", line {i}" for i, x in lines if pattern.match(x)), "")
        return InputError(f"{self.path}{line}: {cause}")


def released(args: Namespace, key: str) -> bool:
    """Drop a value that the command finds or varies, if it is the file's. Whether it was."""
    if not (file := args.model_file) or key not in file.taken:
        return False
    setattr(args, key, None)
    file.taken.remove(key)
    file.overridden.append(key)
    return True


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(x, dict) for x in value)


def _parser() -> Parser:
    options.add_model(parser := Parser())
    for name in SHARES:
        parser.add_argument(options.flag_of(name), type=real)
    return parser


def _misplaced(key: str, of: str) -> str:
    if of == "model":
        return f"{key} belongs to a mixture, which has two [[component]] tables"
    if key in ("a1", "a2"):
        return f"write {key} as the a, or the scattering_length, of its [[component]]"
    if key in mixtures.SHARED:
        return f"{key} belongs to the whole mixture: move it above the first [[component]]"
    return mixtures.misplaced(key, key)


def _unknown(key: str, known: dict[str, str], of: str) -> str:
    if key in options.SETTINGS:
        return f"{key} is no part of the model: give {options.flag_of(key)} on the command line"
    from difflib import get_close_matches

    near = get_close_matches(key.lower(), known, 1, 0.5)
    keys = ", ".join(dict.fromkeys(known.values()))
    remedy = f"Did you mean {known[near[0]]}?" if near else f"The keys are {keys}"
    return f"{key!r:.40} is no key of a {of}. {remedy}"


def _text(path: str) -> str:
    """In any encoding that Windows offers, and without what a word processor puts in."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(LARGEST + 1)
    except OSError as error:
        raise InputError(f"cannot read the model file {path}: {error.strerror}") from None
    if len(data) > LARGEST:
        raise InputError(f"{path} has more than {LARGEST:,} bytes, which is no model file")
    try:
        text = data.decode(json.detect_encoding(data))  # by its mark, or its zero bytes
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return "\n".join(map(hyphenated, text.translate(TYPESET).splitlines()))
