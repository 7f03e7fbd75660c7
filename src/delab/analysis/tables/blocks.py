"""What a table is made of."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Cell:
    """Plain text. The mark (a significance sign) and the flag (a footnote sign) follow it."""

    text: str
    bold: bool = False
    mark: str = ""
    flag: str = ""


Row = Sequence[Cell | str]


@dataclass(frozen=True)
class Block:
    """Rows under one header. The first `labels` columns name the row; the footer holds tallies."""

    header: Sequence[str]
    rows: Sequence[Row]
    footer: Sequence[Row] = ()
    title: str = ""
    labels: int = 1
    classes: bool = False  # the first column names the class of the rows from there on
