"""Rows that should not count equally."""

import json
from collections.abc import Iterator

import numpy as np

from workbench.data_checks.subject import Subject
from workbench.expressions.syntax import as_name
from workbench.expressions.writing import in_expression
from workbench.results.findings import Finding, if_meant, note, warning
from workbench.roles import vocabulary
from workbench.roles.columns import is_sampling_weight


def ignored_weights(subject: Subject) -> Iterator[Finding]:
    if vocabulary.named(subject.read, vocabulary.WEIGHT) or subject.shaping.entities:
        return
    for column in subject.view.named(vocabulary.WEIGHT):
        if column.name in subject.unused and is_sampling_weight(column, subject.view):
            weight = in_expression(column.name)
            if column.is_named(vocabulary.LOG_WEIGHT):  # less the largest, or exp() could give 0 for every row
                weight = f"exp({weight} {-np.nanmax(column.numbers):+.6g})"
            ratio = json.dumps([f"{weight} * ({as_name(subject.request.value)})", weight], ensure_ascii=False)
            message = (
                f'"{column.name}" looks like a weight, but the rows count equally. For the weighted mean, set '
                f"`chain: [function_of_means: {{ratio: {ratio}}}]`. {if_meant('ignored_weights')}"
            )
            yield warning("ignored_weights", message)
            return


def biased_run(subject: Subject) -> Iterator[Finding]:
    biases = list(filter(vocabulary.BIAS.fullmatch, subject.table.columns))
    if biases and not subject.read.intersection(biases):
        message = (
            f'The run was biased (see "{biases[0]}"), and this estimate is for the biased system. For the unbiased '
            "one, weight each row by exp(bias / kT), with `function_of_means` and `ratio`."
        )
        yield note("biased_run", message)
