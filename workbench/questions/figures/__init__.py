"""The figures that a spec asks for: their keys, and the table of their kinds."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from workbench.errors import suggest
from workbench.options import Names, Strict, as_list, option
from workbench.questions.question import Question


@dataclass(frozen=True)
class FigureKind:
    """A row of `KINDS`. `function` is `module.name` in this folder, and takes a `Drawing` to a Plot."""

    function: str
    options: tuple[str, ...] = ()  # those that it takes, besides the ones that every kind does
    analyses: int | None = None  # how many it shows, if not any number
    factors: int = 0  # how many its results must vary by
    needs_curve: bool = False
    needs_vary: bool = False
    values_along: Literal["x", "y", "xy"] = "y"  # the axes that `log: true` means


KINDS = {
    "interval": FigureKind("estimates.interval", ("x", "log")),
    "bar": FigureKind("estimates.bar", ("x",)),
    "box": FigureKind("distributions.box", ("x", "log", "of")),
    "histogram": FigureKind("distributions.histogram", ("log", "of"), values_along="x"),
    "cdf": FigureKind("distributions.cdf", ("log", "of"), values_along="x"),
    "tornado": FigureKind("tornado.tornado", analyses=1, needs_vary=True),
    "curve": FigureKind("curves.curve", ("log", "band", "difference"), needs_curve=True),
    "heatmap": FigureKind("estimates.heatmap", ("x",), analyses=1, factors=2),
    "scatter": FigureKind("scatter.scatter", ("x", "log"), analyses=2, values_along="xy"),
}
SMALLEST_INCHES, LARGEST_INCHES = 2, 20


def _known_kind(name: str) -> str:
    if name not in KINDS:
        raise ValueError(f'there is no kind "{name}". {suggest(name, KINDS)}')
    return name


def _size(given: Any) -> Any:
    is_pair = isinstance(given, list) and len(given) == 2 and all(type(side) in (int, float) for side in given)
    if given in ("column", "page", "slide") or (
        is_pair and all(SMALLEST_INCHES <= side <= LARGEST_INCHES for side in given)
    ):
        return given
    raise ValueError(
        f"give `column`, `page` or `slide`, or [width, height] in inches, from {SMALLEST_INCHES} to {LARGEST_INCHES}"
    )


Kind = Annotated[str, AfterValidator(_known_kind), WithJsonSchema({"enum": list(KINDS)})]
Size = Annotated[Literal["column", "page", "slide"] | list[float], BeforeValidator(_size)]


class FigureKeys(Strict):
    kind: Kind = option(..., f"One of {', '.join(f'`{name}`' for name in KINDS)}.")
    analyses: Annotated[Names, Field(min_length=1)] | None = option(
        None, "The analyses to show. It may be left out if the spec has only one."
    )
    title: str | None = option(None, "The title, in place of the analyses' labels.")
    caption: str | None = option(None, "Your words. A sentence on what the bands or whiskers are follows them.")
    x_label: str | None = option(None, "The text along the horizontal axis.")
    y_label: str | None = option(None, "The text along the vertical axis.")
    x: str | None = option(None, "The factor along the horizontal axis; for a `scatter`, an uncertain input.")
    scenarios: Annotated[list[Any], BeforeValidator(as_list), Field(min_length=1)] | None = option(
        None, "Show only these, in this order: each a name or level, or its factors."
    )
    log: bool | Literal["x", "y", "both"] = option(False, "A logarithmic axis. `true` is for the axis of the values.")
    size: Size | None = option(None, "`column`, `page` or `slide`, or [width, height] in inches.")
    band: Literal["mean", "runs", "both", "percentiles"] = option(
        "mean", "What a curve's band holds: the true mean curve, 9 whole runs in 10, both, or the runs at each point."
    )
    difference: bool = option(False, "Draw the differences between the curves, which `compare` gives.")
    of: Literal["runs", "rows"] = option("runs", "Show the distribution of each run's result, or of the single rows.")

    @model_validator(mode="after")
    def _options_suit_the_kind(self) -> Self:
        for key in sorted(self.model_fields_set - set(KINDS[self.kind].options)):
            if takers := [f"`{name}`" for name, kind in KINDS.items() if key in kind.options]:
                raise ValueError(f"`{key}` does not apply to the kind `{self.kind}`, only to {', '.join(takers)}")
        if self.difference and self.band != "mean":
            raise ValueError("a `difference` has only the band of its mean. Remove `band`")
        return self


QUESTION = Question(
    "Figures",
    order=90,
    asked_of=lambda analysis: analysis.is_drawn,
    answered=lambda study: bool(study.figures or study.figure_errors),
)
