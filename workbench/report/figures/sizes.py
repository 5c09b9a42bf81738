"""How large a figure and its text are. Lengths are in points."""

from dataclasses import dataclass

from workbench.results.plots import Size

INCH = 72
TYPE = 8.5  # a footnote's 8 points, with a little to spare for a narrower column
_NAMED = {"column": (3.4, 2.55), "page": (6.7, 3.5), "slide": (10.0, 5.625)}  # inches
_SLIDE_TYPE = 16.0
_COLUMN, _PAGE = _NAMED["column"][0] * INCH, _NAMED["page"][0] * INCH


@dataclass(frozen=True)
class Sheet:
    """A figure is taller than `height` only where its names need the room."""

    width: float
    height: float
    type: float

    @property
    def zoom(self) -> float:
        """Lines and markers grow with the text."""
        return self.type / TYPE

    @property
    def wide(self) -> bool:
        """Whether a report must give it a row of its own."""
        return self.width > _COLUMN

    @property
    def share_of_page(self) -> float:
        return min(1.0, self.width / _PAGE)


def sheet_of(size: Size) -> Sheet:
    """A figure that is wider than a page gets larger text, which stays readable when a report shrinks it."""
    width, height = (INCH * inches for inches in (_NAMED[size] if isinstance(size, str) else size))
    return Sheet(width, height, _SLIDE_TYPE if size == "slide" else TYPE * max(1, width / _PAGE))
