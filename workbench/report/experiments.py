"""The part of a report that shows how chains did in an experiment."""

from collections.abc import Iterator

from workbench.presentation.blocks import Block, Figure, Figures, Heading, Paragraph, Row, Table
from workbench.presentation.keys import Keys
from workbench.presentation.wording import MEASURE_NAMES, with_error
from workbench.results.digits import percent, plain
from workbench.results.study import ExperimentResult

_MAIN = ("coverage", "half_width", "bias", "variance", "mse", "flagged")


def experiment_blocks(experiment: ExperimentResult, files: Keys, fragments: Keys) -> Iterator[Block]:
    yield Heading(f"Experiment: {experiment.label}")
    yield Paragraph(
        f"{experiment.macroreplications:,} macroreplications with {percent(experiment.confidence)} intervals for the "
        f"true value {plain(experiment.truth, 7)}. Coverage counts every trial, flagged as unreliable or not."
    )
    for row in experiment.performances:
        if row.failures:
            text = f"{row.chain} gave no estimate in {row.failures:,} trials, which are left out: {row.first_failure}"
            yield Paragraph(text, "Warning", "warning")
    rows = [
        Row([row.chain, *(with_error(row.measures.get(name)) for name in _MAIN)]) for row in experiment.performances
    ]
    head = ["Chain", *(MEASURE_NAMES[name] for name in _MAIN)]
    yield Table("Monte Carlo standard errors are in brackets.", head, "prrrrrr", rows, fragments.new([experiment.name]))
    beside = [
        Row(
            [
                row.chain,
                MEASURE_NAMES.get(name, name),
                with_error(measure),
                plain(measure.published),
                plain(measure.consistent),
            ],
            "warning" if measure.consistent is False else "",
        )
        for row in experiment.performances
        for name, measure in row.measures.items()
        if measure.published is not None or name == "variance_parameter_coverage"
    ]
    if beside:
        caption = "Beside the published figures. Consistent means within three combined standard errors."
        head = ["Chain", "Measure", "Here", "Published", "Consistent?"]
        yield Table(caption, head, "pprrl", beside, fragments.new([experiment.name, "published"]), len(beside) > 15)
    yield Figures([Figure(files.new([experiment.name, plot.title]), plot) for plot in experiment.plots])
