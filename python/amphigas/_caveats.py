"""The assumptions of an analysis that do not hold, as warnings."""

from ._messages import warn
from ._tables import Columns


class Caveat(UserWarning):
    """An assumption of an analysis that does not hold. The manual lists them all.

    Its attributes are the columns of `caveats.csv`.
    """

    analysis: str
    assumption: str
    finding: str
    remedy: str


def warn_of(table: Columns, sentences: list[str]) -> None:
    """Warns of each row of a table of caveats."""
    for row, sentence in enumerate(sentences):
        caveat = Caveat(sentence)
        for name, _, _, values in table:
            setattr(caveat, name, values[row])
        warn(caveat)
