"""Prints a page of the manual from the tables in the code. Usage: python scripts/reference.py reference|findings"""

import sys
from collections.abc import Iterator

from pydantic import BaseModel

from workbench import limits
from workbench.chain.describe import option_rows
from workbench.chain.table import STEPS
from workbench.crosscheck import jobs, recipes, session
from workbench.questions.best.answer import ALL_PAIRS_UP_TO
from workbench.questions.contrasts import answer, crosscheck
from workbench.questions.effects.answer import MOST_LEVELS
from workbench.questions.table import FINDING_SECTIONS
from workbench.readers.containers.excel import workbook
from workbench.spec import keys
from workbench.spec.models import MODELS


def section(title: str, summary: str, model: type[BaseModel], skip: str = "") -> Iterator[str]:
    yield f"\n### {title}" + (f"\n\n{summary}" if summary else "")
    if rows := [row for row in option_rows(model) if row[0] != skip]:
        yield "\n| Key | Default | Meaning |\n|---|---|---|"
        yield from (f"| `{key}` | {default} | {meaning} |" for key, default, meaning in rows)


def reference() -> Iterator[str]:
    yield "# Reference\n\nEvery key, step and model. `make docs` writes this page from the code.\n\n## Keys of a spec"
    for title, model in (
        *(
            ("Top level", keys.Header),
            ("A source", keys.Source),
            ("`budget`", keys.Budget),
            ("`entities`", keys.Entities),
            ("An analysis", keys.Analysis),
            ("`window`", keys.Window),
            ("A listed `value`", keys.Named),
        ),
        *(
            ("`precision`", keys.Precision),
            ("`target`", keys.Target),
            ("`witness`", keys.Witness),
            ("`compare`", keys.Compare),
            ("`observed`", keys.Observed),
            ("`decision`", keys.Choose),
            ("A figure", keys.FigureKeys),
            ("An experiment", keys.Experiment),
        ),
    ):
        yield from section(title, "", model)
    yield "\n## Steps\n\nEvery estimator also takes `precision`."
    for step in STEPS.values():
        yield from section(f"`{step.name}`", step.summary, step.options, skip="precision")
    yield "\n## Built-in models"
    for name, model in MODELS.items():
        yield from section(f"Model `{name}`", model.__doc__ or "", model)
    yield "\n## Limits\n\n| What | At most |\n|---|--:|"
    for what, size in (
        ("Bytes in a spec", limits.SPEC_BYTES),
        ("Values in a spec, with aliases expanded", limits.SPEC_NODES),
        ("Levels of nesting in a spec", limits.SPEC_DEPTH),
        ("Characters in an expression", limits.EXPRESSION_CHARACTERS),
        ("Levels of nesting in an expression", limits.EXPRESSION_DEPTH),
        ("Replications times length, in one scenario of a built-in model", limits.MODEL_VALUES),
        ("Replications or macroreplications of a model", limits.REPLICATIONS),
        ("Scenarios of a source", limits.SCENARIOS),
        ("Subgroups times windows, in one analysis", limits.GROUPS),
        ("Scenarios times groups (subgroups, windows and levels of a sweep), in one analysis", limits.RESULTS),
        ("Pieces into which windows cut a time-weighted value", limits.WINDOW_PIECES),
        ("Empty cells among the filled ones of a sheet", workbook.MOST_EMPTY_CELLS),
        ("Scenarios whose standings R checks", ALL_PAIRS_UP_TO),
        ("Pairs of scenarios in one comparison", answer.MOST_CONTRASTS),
        ("Levels of a factor, for `effects`", MOST_LEVELS),
        ("Bytes kept of what a model prints, to explain a crash", limits.PRINTED_BYTES),
        ("Characters kept of a model's error", limits.ERROR_CHARACTERS),
        ("Seconds for which a Dask cluster may have no workers", limits.SECONDS_WITHOUT_WORKERS),
        ("Observations that R is sent for one check", jobs.MOST_OBSERVATIONS),
        ("Rows from which R redoes the shaping", recipes.MOST_ROWS),
        ("Draws in a bootstrap that R repeats", jobs.MOST_BOOTSTRAP_DRAWS),
        ("Contrasts of one comparison that R checks", crosscheck.MOST_CONTRASTS),
        ("Seconds for one check in R, unless `WORKBENCH_R_TIMEOUT` is set", round(session.CALL_SECONDS)),
        ("Seconds for all checks in R, unless `WORKBENCH_R_BUDGET` is set", round(session.TOTAL_SECONDS)),
    ):
        yield f"| {what} | {size:,} |"


def findings() -> Iterator[str]:
    yield (
        "# Findings\n\nA warning makes a result not reliable, and a note does not. Each message gives the numbers for "
        "your data.\nThose marked under Accept are about what the data are, so a spec can "
        "[accept them as known limitations](spec.md#accepting-a-limitation).\n"
        "`make docs` writes this page from the code."
    )
    for title, kinds in FINDING_SECTIONS.items():
        yield f"\n## {title}\n\n| Code | Meaning | Remedy | Accept |\n|---|---|---|---|"
        for kind in kinds:
            remedy, acceptable = kind.remedy or "None needed.", "yes" if kind.acceptable else "no"
            yield f"| `{kind.code}` | {kind.meaning} | {remedy} | {acceptable} |"


if __name__ == "__main__":
    print(*{"reference": reference, "findings": findings}[sys.argv[1]](), sep="\n")
