"""The keys of a spec, version 1. The rules on a whole source are in `sources`, and those on chains in `load`."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, InstanceOf, WithJsonSchema, model_validator

from workbench import limits
from workbench.errors import SpecError
from workbench.expressions.syntax import expanded, parse
from workbench.expressions.tree import ALWAYS, Active, Aggregate, spans_rows, terms_in
from workbench.options import (
    Count,
    Expression,
    Moment,
    Names,
    Number,
    Positive,
    Precision,
    RowExpression,
    Share,
    Strict,
    Whole,
    as_list,
    option,
    within,
)
from workbench.questions.choosing import Choose
from workbench.questions.contrasts import Compare
from workbench.questions.figures import FigureKeys
from workbench.questions.targets import Target
from workbench.questions.validation import Observed
from workbench.results.estimate import Horizon
from workbench.spec.accepting import Accept
from workbench.spec.document import Given
from workbench.spec.seeds import Seeds
from workbench.spec.sweeps import Sweep
from workbench.spec.uncertain import Input, Uncertain, Vary

DEFAULT_CONFIDENCE = 0.95
DEFAULT_SEED = 1
Format = Literal[
    "csv", "tsv", "delimited", "xlsx", "parquet", "arrow", "npy", "jsonl", "rds", "sqlite",
    "omnetpp", "omnetpp_csv", "netlogo", "jaamsim", "cmdstan", "xvg", "lammps", "ns3",
    "arena", "arena_csv", "mesa", "xml", "coda", "netcdf", "amber",
]  # fmt: skip
Output = Literal["json", "html", "latex", "pdf", "csv", "markdown", "rds"]
_KINDS = ("path", "data", "model", "python", "r", "command")  # of a source
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";"}
AfterEnd = Literal["last"] | Number
Replications = Annotated[int, *within(1, limits.REPLICATIONS)]


def _one_character(name: str) -> str:
    delimiter = _DELIMITER_NAMES.get(name, name)
    if len(delimiter) != 1 or delimiter in '"\r\n\0':
        raise ValueError("give one character, or `tab` or `space`")
    return delimiter


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f'"{name}" is not an encoding. Common ones are utf-8, utf-16, cp1252 and cp1250') from None
    return name


def _r_function(text: str) -> str:
    if not text.rpartition(":")[0].lower().endswith(".r"):
        raise ValueError("write `file.R:function`")
    return text


RFunction = Annotated[str, AfterValidator(_r_function)]


class Witness(Strict):
    r: RFunction = option(
        ..., "Your function, as `file.R:function`. It gets a data frame and returns `estimate`, `lower` and `upper`."
    )
    tolerance: Positive = option(
        1e-6, "How far the answers may differ, as a share of the number or its standard error, whichever is larger."
    )


class Per(Strict):
    per: Literal["row", "column", "file"] = option(..., "What one run is.")


class Budget(Strict):
    replications: Replications | None = option(None, "The most replications that each scenario may get.")
    length: Count | None = option(None, "The greatest `length` that the runs may grow to.")

    @model_validator(mode="after")
    def _one_way_to_grow(self) -> Self:
        self.at_most_one("replications", "length", required=True)
        return self


class Entities(Strict):
    id: Annotated[Names, Field(min_length=1)] = option(
        ..., "The column, or columns, that tell entities apart in a run."
    )
    event: str | None = option(None, "The column of event names. Each event becomes a column with its first time.")
    columns: dict[str, Expression] = option({}, "New columns from all of an entity's rows, such as `min(arrival)`.")

    @model_validator(mode="after")
    def _columns_are_aggregates(self) -> Self:
        for name, text in self.columns.items():
            if not terms_in(parse(text), Aggregate) or terms_in(parse(text), Active):
                raise ValueError(f"the column `{name}` needs an aggregate of rows, as in min(arrival). Or use `derive`")
        return self


class Window(Strict):
    width: Positive = option(..., "The length of each window. Windows start at multiples of it.")
    period: Positive | None = option(None, "The time after which the windows repeat, as the hours of a day do.")

    @model_validator(mode="after")
    def _windows_fill_the_period(self) -> Self:
        if self.period and not math.isclose(self.period / self.width, round(self.period / self.width)):
            raise ValueError("`period` must be a whole number of windows. Change it or `width`")
        return self


class Named(Strict):
    label: str | None = option(None, "A name for reports.")
    unit: str | None = option(
        None, "The value's unit, for reports. It is only a label, so `%` needs a value out of 100."
    )

    target: Target | None = option(None, "What this value should be.")


class Reading(Strict):
    """How to read a file. Each key settles something that is otherwise detected."""

    format: Format | None = option(None, "The file's format, if the wrong one is recognised.")
    delimiter: Annotated[str, AfterValidator(_one_character)] | None = option(None, "One character, `tab` or `space`.")
    decimal: Literal[".", ","] | None = option(None, "The decimal mark.")
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = option(None, "The encoding, such as `cp1250`.")
    skip: Whole | None = option(None, "Lines to pass over before the header.")
    header: bool | None = option(None, "Whether the first row holds column names.")
    date_format: str | None = option(None, "How the timestamps are written, such as `%d/%m/%Y %H:%M`.")
    sheet: str | None = option(None, "The sheet of a workbook, by name or number.")
    table: str | None = option(
        None, "What to read: an SQLite or R table, an XML element, a netCDF group, or Mesa's `model` or `agents`."
    )
    block: Count | None = option(None, "Which thermo block of a LAMMPS log to read. The default is the last.")


class Shaping(Reading):
    """How a table becomes runs."""

    replication: Per | str | None = option(
        None, "The column of run numbers. Or `{per: row}`, `{per: column}` or `{per: file}` if each is one run."
    )
    scenario: Names | None = option(None, "The columns of settings. Each combination is analysed separately.")
    uncertain: Uncertain | None = option(
        None,
        "Inputs that are not known exactly. List a file's columns, or give a model each one's distribution or data.",
    )
    draw: str | None = option(
        None, "The column that says which draw of the `uncertain` inputs a run used. By default each run has its own."
    )
    time: str | None = option(None, "The column that orders the rows of a run.")
    since: Moment | None = option(None, "When runs began, as a number or a date. The default is each one's first row.")
    until: Moment | None = option(
        None, "When runs ended, for time-weighted values. The default is each one's last row."
    )
    horizon: Horizon | None = option(
        None, "`terminating` if runs end naturally, or `steady_state` if they stand for a system that runs on."
    )
    entities: Entities | None = option(None, "Merge the rows of each entity, such as a patient's events, into one.")
    observation: str | None = option(None, "What one row, or entity, is about, such as `patient`. For reports.")
    derive: dict[str, Expression] = option({}, "New columns from expressions. Each can use those above it.")
    where: RowExpression | None = option(None, "Keep only the rows where this holds.")
    missing: Literal["error", "drop"] = option("error", "What to do with rows that lack a number.")

    @property
    def per(self) -> str | None:
        return self.replication.per if isinstance(self.replication, Per) else None

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        if isinstance(self.since, float) and isinstance(self.until, float) and self.since >= self.until:
            raise ValueError("`since` must come before `until`")
        if self.entities and self.per in ("row", "column"):
            raise ValueError(
                "`entities` needs several rows in a run. Name the column of run numbers with `replication`"
            )
        try:
            if self.where and spans_rows(expanded(parse(self.where), self.derive)):
                raise ValueError("`where` uses a derived aggregate, which has no value in a single row")
            expanded(ALWAYS, self.derive)
        except SpecError as error:
            raise ValueError(str(error)) from None
        return self


class Source(Shaping):
    path: Names | None = option(None, "A file, glob or list, relative to the spec. Each file is at least one run.")
    data: Any = option(None, "In Python only: a DataFrame, or a mapping of columns.")
    model: dict[str, Any] | None = option(None, "A built-in model's `name` and parameters. A list gives scenarios.")
    python: Annotated[str | InstanceOf[Given] | None, WithJsonSchema({"type": "string"})] = option(
        None, "Your model, as `file.py:function`. In Python, also the function itself."
    )
    r: RFunction | None = option(None, "Your model in R, as `file.R:function`.")
    command: list[str] | None = option(None, "Your program and its arguments; never run by a shell.", min_length=1)
    parameters: dict[str, Any] = option({}, "Values for your model. A list gives a scenario for each item.")
    scenarios: dict[str, dict[str, Any] | None] = option(
        {}, "Named scenarios of a model, each with the parameters that it changes."
    )
    vary: Vary | None = option(None, "Parameters to change one at a time, each to a list of levels or by a `percent`.")
    replications: Replications | None = option(None, "Runs in each scenario; with `budget`, the first batch of runs.")
    repeats: Count | None = option(None, "Runs for each draw of `uncertain` inputs. The default is 2 to 4.")
    length: Count | None = option(None, "Observations in each run of a model.")
    budget: Budget | None = option(
        None, "The most that may be simulated. It stops sooner once all precisions, targets and choices are settled."
    )
    common_random_numbers: bool | None = option(
        None, "Whether all scenarios use the same seeds. The default is true for models, and false for files."
    )
    seeds: Seeds | None = option(None, "Your model's seeds, as a list or `{from: 0}`, to repeat a published study.")
    timeout: Positive | None = option(None, "Seconds that one replication of your model may take.")
    depends: Names = option([], "Other files that your model reads; a change in one discards kept replications.")
    accept: Accept = option({}, "Known limitations of these data: each finding's code, with your reason.")

    @property
    def runs_code(self) -> bool:
        return self.python is not None or self.r is not None or self.command is not None

    @property
    def simulated(self) -> bool:
        return self.path is None and self.data is None

    @property
    def model_file(self) -> str | None:
        function = self.r or self.python
        return function.rpartition(":")[0] if isinstance(function, str) else None

    @property
    def drawn(self) -> dict[str, Input]:
        """The uncertain inputs of a model."""
        return self.uncertain if isinstance(self.uncertain, dict) else {}

    @property
    def settings(self) -> dict[str, Any]:
        """What is written under `model` or `parameters`, before scenarios change it."""
        return self.model or self.parameters

    @property
    def changed_by_scenarios(self) -> set[str]:
        return {name for changes in self.scenarios.values() for name in changes or ()}

    @property
    def shares_seeds(self) -> bool:
        return self.simulated if self.common_random_numbers is None else self.common_random_numbers

    @property
    def kind(self) -> str:
        """Name the key that says where the data come from."""
        return next(key for key in _KINDS if getattr(self, key) is not None)

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if self.data is None:
            self.at_most_one("path", "model", "python", "r", "command", required=True)
        self.at_most_one(*_KINDS)
        return self


class Quantity(Strict):
    source: str = option(..., "The name of a source.")
    time_weighted: bool = option(False, "Each value holds from its row's time until the next row's.")
    initial: Number | None = option(
        None, "What a time-weighted value is from `since` until its first row. The default is 0."
    )
    after_end: AfterEnd | None = option(
        None, "The value once a run has ended while others go on: a number, or `last` to keep its final value."
    )
    weight: RowExpression | None = option(None, "How much each row counts, such as the traffic behind an average.")
    where: RowExpression | None = option(None, "Use only the rows where this holds. Runs with none still count.")
    horizon: Horizon | None = option(None, "The horizon to use in place of the source's.")
    confidence: Share | None = option(None, "The confidence level to use in place of the spec's.")
    label: str | None = option(None, "A name for reports.")


class Analysis(Quantity):
    value: str | Annotated[list[str], Field(min_length=1)] | Annotated[dict[str, Named | None], Field(min_length=1)] = (
        option(
            "value",
            "A column or an expression. Give several as a list, or as a mapping with a `label` and `unit` for each.",
        )
    )
    by: Names = option([], "Columns that split each run's rows into groups. Each group gets its own result.")
    window: Window | None = option(None, "Give a result for each window of time, such as each hour.")
    sweep: Sweep = option({}, "Names to use in `value` and `where`, each with a list of levels or `{from, to, step}`.")
    chain: Annotated[list[Any], BeforeValidator(as_list)] = option(["auto"], "Steps, read from top to bottom.")
    unit: str = option("", "The value's unit, for reports. It is only a label, so `%` needs a value out of 100.")
    precision: Precision | None = option(
        None, "How far the interval may reach on each side: `relative` or `absolute`. With both, meeting one is enough."
    )
    target: Target | None = option(None, "What the value should be: `at_most`, `at_least` or both.")
    witness: Annotated[Witness, BeforeValidator(lambda v: {"r": v} if isinstance(v, str) else v)] | None = option(
        None, "Your own R function, which must give the same answer."
    )
    compare: Annotated[Compare, BeforeValidator(lambda v: {} if v is True else v)] | None = option(
        None, "Compare the scenarios."
    )
    observed: Observed | None = option(
        None, "What really happened, as a `source` or a `mean`, and the `margin` by which the model may differ."
    )
    accept: Accept = option({}, "Known limitations, besides the source's: each finding's code, with your reason.")


Measured = Literal[
    "bias", "variance", "mse", "half_width", "half_width_sd", "coverage",
    "mean_variance", "variance_parameter", "variance_parameter_coverage",
]  # fmt: skip


class Experiment(Quantity):
    value: str = option("value", "A column or an expression.")
    truth: Number = option(..., "The right answer.")
    variance_parameter: Positive | None = option(None, "The true variance parameter σ², to score its intervals too.")
    macroreplications: Annotated[int, *within(2, limits.REPLICATIONS)] = option(
        1000, "How many times to repeat the whole study, each time with new random numbers."
    )
    chains: dict[str, Annotated[list[Any], BeforeValidator(as_list)]] = option(
        {"auto": ["auto"]}, "The chains to try, by name. All see the same data.", min_length=1
    )
    published: dict[str, dict[Measured, Number]] = option({}, "Published figures to show, for each chain.")
    published_macroreplications: Count | None = option(
        None, "How many repeats lie behind the published figures, so that their own random error is allowed for."
    )


class Header(Strict):
    """The top level. Its sections are checked entry by entry, so that every problem is found in one go."""

    version: Annotated[Literal[1], BeforeValidator(lambda v: 1 if v == "1" else v)] = option(
        ..., "The version of the spec format."
    )
    title: str = option("Simulation study", "The title of the reports.")
    description: str = option("", "The aim of the study, in your words. It opens the reports.")
    confidence: Share = option(DEFAULT_CONFIDENCE, "The confidence level of every interval.")
    seed: Whole = option(DEFAULT_SEED, "The number that fixes all random choices, so a study can be repeated.")
    sources: dict[str, Any] = option(..., "The data, by name.", min_length=1)
    analyses: dict[str, Any] = option({}, "What to estimate, by name.")
    experiments: dict[str, Any] = option({}, "Trials of chains on a model with a known answer, by name.")
    decision: Choose | None = option(None, "Choose the best scenario that meets the targets.")
    figures: dict[str, FigureKeys] = option({}, "Figures to draw, by the name of their files.")
    labels: dict[str, str | dict[str, str]] = option(
        {}, "How reports word each factor: a name, a phrase with {} for the level, or a phrase for each level."
    )
    simultaneous: bool | Names = option(
        False, "Widen these analyses' intervals (all, if `true`), so that the confidence level holds for them together."
    )
    crosscheck: Annotated[
        Literal["auto", "require", "off"], BeforeValidator(lambda v: "off" if v in (False, "no") else v)
    ] = option("auto", "`auto` checks the results with R if it is installed, and `require` insists on that.")
    outputs: Annotated[list[Output], BeforeValidator(as_list)] = option(["json", "html", "latex"], "Files to write.")
    templates: Names = option([], "Your own Jinja templates, relative to the spec; each writes one more file.")


class Call(Strict):
    """The arguments of `workbench.estimate` that belong neither to a step nor to shaping."""

    confidence: Share
    value: str
    time_weighted: bool
    seed: Whole

    initial: Number | None = None
    after_end: AfterEnd | None = None
    weight: RowExpression | None = None
    precision: Precision | None = None
    accept: Accept = Field(default_factory=dict)
