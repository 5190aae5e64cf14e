"""The paper, computed anew."""

from dataclasses import dataclass

from bogolon.results.printable import Printable


@dataclass(frozen=True)
class Claim:
    """A statement of the paper beside our number."""

    name: str
    paper: str
    ours: str  #: the value, and what it measures
    value: float
    criterion: str  #: how the verdict follows from the value
    verdict: str  #: holds, roughly, fails or misprint


@dataclass(frozen=True)
class PaperFigure:
    number: int
    caption: str
    files: tuple[str, ...]


@dataclass(frozen=True)
class Reproduction(Printable):
    """What `reproduce_paper` drew, and how it judged the paper's claims."""

    folder: str  #: where the figures were written
    figures: tuple[PaperFigure, ...]  #: each with its number, caption and files
    claims: tuple[Claim, ...]  #: each with our number and a verdict
