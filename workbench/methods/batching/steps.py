"""The options, citations, table rows and findings of this family."""

from typing import Literal, Self

from pydantic import model_validator

from workbench.methods.citations import ALEXOPOULOS_2007, MEKETON_1984
from workbench.methods.step import Details, Options, Presenter, SideTable, Step, TextbookOptions
from workbench.options import Count, Number, Share, option
from workbench.results.findings import Kind


class Batch(Options):
    lengths = ("batch_size",)
    batches: Count | None = option(None, "Batches in each run; 20 if no size is given.")
    batch_size: Count | None = option(None, "Observations in each batch.")

    @model_validator(mode="after")
    def _count_or_size(self) -> Self:
        self.at_most_one("batches", "batch_size")
        return self


class Jackknifed(TextbookOptions):
    jackknife: Share | None = option(None, "Remove the variance's bias with a second batch size, r times the first.")


class BatchMeans(Batch, Jackknifed):
    rule: Literal["sqrt", "fnb", "lbatch", "abatch"] | None = option(None, "Choose the batches by interim reviews.")
    test_level: Number = option(0.1, "Level β of von Neumann's test in `lbatch` and `abatch`.", ge=0, le=1)

    @model_validator(mode="after")
    def _rule_or_size(self) -> Self:
        self.at_most_one("rule", "batch_size", *(["batches"] if self.rule == "sqrt" else []))
        if self.rule and self.batches is not None and self.batches < 3:
            raise ValueError("a rule needs to start from at least 3 `batches`")
        return self


class OverlappingBatchMeans(Jackknifed):
    lengths = ("batch_size",)
    batch_size: Count | Literal["optimal"] | None = option(
        None, "Observations in each batch, or `optimal` for the least MSE; a twentieth of the run if not given."
    )
    overlap: Number = option(1.0, "Share of a batch that the next one repeats; 1 takes every batch.", ge=0, le=1)


class BatchPresenter(Presenter):
    def sentences(self, details: Details) -> list[str]:
        return [f"The output was grouped into {details['batches']:,} batches of {details['batch_size']:,}."]


class ReviewsPresenter(Presenter):
    bulky = ("reviews",)

    def side_tables(self, details: Details) -> list[SideTable]:
        head = ["Observations", "Batches", "Batch size", "Mean", "Estimate of σ", "Von Neumann p"]
        rows = [list(review.values()) for review in details.get("reviews", ())]
        return [SideTable("Interim reviews.", head, rows)] if rows else []


STEPS = (
    Step(
        "batch",
        Batch,
        "batching.transform:batch",
        "Go on with batch means as independent rows.",
        estimates=None,
        leaves_rows=True,
        presenter=BatchPresenter(),
    ),
    Step(
        "batch_means",
        BatchMeans,
        "batching.batch_means:batch_means",
        "t interval on the means of disjoint batches.",
        "The output was divided into disjoint batches, and a Student t interval was formed from their means, which "
        "were tested with von Neumann's test of serial correlation and the Shapiro-Wilk test of normality.",
        (ALEXOPOULOS_2007,),
        presenter=ReviewsPresenter(),
    ),
    Step(
        "overlapping_batch_means",
        OverlappingBatchMeans,
        "batching.overlapping:overlapping_batch_means",
        "Batch means with overlapping batches: a steadier variance.",
        "The variance of the mean was estimated from overlapping batch means, with Satterthwaite's degrees of freedom.",
        (MEKETON_1984, ALEXOPOULOS_2007),
    ),
)
FINDINGS = (Kind("batch_remainder", "Observations that did not fill a batch were left out."),)
