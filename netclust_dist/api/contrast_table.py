"""What `contrast` returns. It is a module of its own because it imports pandas."""

from html import escape
from typing import TYPE_CHECKING, Any

from pandas import DataFrame

from netclust_dist.contrasts import words
from netclust_dist.contrasts.result import Contrast
from netclust_dist.errors import for_python

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ContrastTable(DataFrame):
    """A contrast's table, with its words and its picture. Any part of it is a plain DataFrame."""

    _metadata = ["_contrast"]  # noqa: RUF012  It is how pandas lets a subclass keep an attribute.
    _contrast: Contrast

    @classmethod
    def of(cls, contrast: Contrast) -> "ContrastTable":
        table = cls(contrast.table.copy())
        table._contrast = contrast
        return table

    @property
    def answer(self) -> str:
        """Whether, and where, the networks differ."""
        return words.answer(self._contrast)

    @property
    def methods(self) -> str:
        """A paragraph for a paper."""
        return words.methods(self._contrast)

    @property
    def notes(self) -> list[str]:
        """Any warnings, and then how the table and each of its columns were taken."""
        return list(map(for_python, [*self._contrast.warnings, *self._contrast.notes]))

    @property
    def components(self) -> DataFrame:
        """The pairs of each component: `component, source, target, effect, statistic`."""
        return DataFrame(self._contrast.component_pairs())

    def picture(self, ax: Any = None) -> "Figure":
        """The leading effects, with their intervals, on `ax` or in a new figure."""
        from netclust_dist.report.contrast import picture

        return picture(self._contrast, ax)

    def __repr__(self) -> str:
        return f"{self.answer}\n\n{super().__repr__()}"

    def _repr_html_(self) -> str:
        sentences = [self.answer, *map(for_python, self._contrast.warnings)]
        paragraphs = "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
        return paragraphs + (super()._repr_html_() or "")
