"""Every step, in one table. The spec, its JSON Schema, `workbench methods`, the docs and the reports all read it."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from workbench.steps import options


@dataclass(frozen=True)
class Step:
    """`function` is "module:name" in workbench.stats, imported on first use. R's counterpart is `check_<name>`."""

    name: str
    options: type[options.Options]
    function: str
    summary: str
    description: str = ""  # for the methods paragraph of a report
    cites: tuple[str, ...] = ()
    estimates: Literal["mean", "quantile", "other"] | None = "mean"  # None for a transform
    needs_runs: bool = False  # cannot work on a single run
    needs_observations: bool = False  # cannot follow `batch` or `cycles`
    time_weighted: bool = True
    random: bool = False  # takes the seed

    def load(self) -> Callable[..., Any]:
        module, name = self.function.split(":")
        return getattr(import_module(f"workbench.stats.{module}"), name)


_TABLE = (
    Step(
        "warmup",
        options.Warmup,
        "warmup:warmup",
        "Delete the start of each run.",
        estimates=None,
        needs_observations=True,
    ),
    Step("batch", options.Batch, "transforms:batch", "Go on with batch means as independent rows.", estimates=None),
    Step(
        "cycles",
        options.Cycles,
        "transforms:cycles",
        "Go on with whole regenerative cycles as independent rows.",
        estimates=None,
        needs_observations=True,
    ),
    Step(
        "auto",
        options.EstimatorOptions,
        "auto:auto",
        "The default. Chooses the warm-up and batches, and allows for skew.",
        "The mean was estimated by an automatic procedure. It deletes the start of a run only if that lies outside all "
        "later output. The variance comes from the scatter between runs when there are 20 or more, and otherwise from "
        "overlapping batch means with a jackknife bias correction, with batches sized to the measured memory of the "
        "output. The t interval is lengthened on the side to which the output is skewed.",
        ("meketon1984", "dingec2015", "geyer1992"),
    ),
    Step(
        "replications",
        options.Replications,
        "replications:replications",
        "t interval on run means, for a model that ends naturally.",
        "Each independent run was reduced to its mean, and a Student t interval was formed from those means.",
        ("alexopoulos2007",),
        needs_runs=True,
    ),
    Step(
        "replication_deletion",
        options.Replications,
        "replications:replication_deletion",
        "t interval on run means after a warm-up, for a steady state.",
        "The steady-state mean was estimated by replication and deletion: a Student t interval on the means of "
        "independent runs after their warm-up. Welch's moving average shows the transient.",
        ("alexopoulos2007", "welch1983"),
        needs_runs=True,
    ),
    Step(
        "fishman",
        options.Fishman,
        "fishman:fishman",
        "Regression on runs of unequal length, which removes the starting bias.",
        "Run means were regressed on the reciprocal of run length by generalised least squares, whose intercept is the "
        "steady-state mean free of first-order initial bias, following Procedure M with its end-point, relative-bias "
        "and variance tests.",
        ("fishman1980",),
        needs_runs=True,
        needs_observations=True,
        time_weighted=False,
    ),
    Step(
        "regenerative",
        options.Regenerative,
        "regenerative:regenerative",
        "Ratio estimators over regenerative cycles.",
        "The output was cut into independent regenerative cycles, partial cycles were dropped, and the steady-state "
        "mean was estimated as the ratio of the mean cycle total to the mean cycle length.",
        ("iglehart1975", "alexopoulos2007"),
    ),
    Step(
        "batch_means",
        options.BatchMeans,
        "batch_means:batch_means",
        "t interval on the means of disjoint batches.",
        "The output was divided into disjoint batches, and a Student t interval was formed from their means, which "
        "were tested with von Neumann's test of serial correlation and the Shapiro-Wilk test of normality.",
        ("alexopoulos2007",),
    ),
    Step(
        "overlapping_batch_means",
        options.OverlappingBatchMeans,
        "batch_means:overlapping_batch_means",
        "Batch means with overlapping batches: a steadier variance.",
        "The variance of the mean was estimated from overlapping batch means, with Satterthwaite's degrees of freedom.",
        ("meketon1984", "alexopoulos2007"),
    ),
    Step(
        "area",
        options.Area,
        "standardized:area",
        "Weighted area under the standardized time series.",
        "The variance of the mean was estimated from the weighted area under the standardized time series of each "
        "batch, with Satterthwaite's degrees of freedom.",
        ("schruben1983", "alexopoulos2007"),
    ),
    Step(
        "folded_area",
        options.FoldedArea,
        "standardized:folded_area",
        "Area estimator averaged over folded standardized time series.",
        "The variance of the mean was estimated from the weighted areas under folded standardized time series.",
        ("alexopoulos2010",),
    ),
    Step(
        "cramer_von_mises",
        options.CramerVonMises,
        "standardized:cramer_von_mises",
        "Weighted area under the squared standardized time series.",
        "The variance of the mean was estimated by the batched Cramér-von Mises estimator.",
        ("goldsman1999",),
    ),
    Step(
        "spectral",
        options.Spectral,
        "spectral:spectral",
        "Lag-window estimate of the spectrum at zero.",
        "The variance of the mean was estimated from the sample autocovariances, weighted by a lag window.",
        ("alexopoulos2007",),
    ),
    Step(
        "autoregressive",
        options.Autoregressive,
        "spectral:autoregressive",
        "Spectrum at zero of a fitted AR(p) model.",
        "The variance of the mean was taken from an autoregressive model, fitted by Yule-Walker and chosen by AIC.",
    ),
    Step(
        "heidelberger_welch",
        options.HeidelbergerWelch,
        "spectral:heidelberger_welch",
        "Polynomial fit to the log periodogram near zero.",
        "The variance of the mean was estimated by a polynomial fit to the logarithm of the averaged periodogram.",
        ("heidelberger1981",),
    ),
    Step(
        "initial_sequence",
        options.InitialSequence,
        "spectral:initial_sequence",
        "Geyer's initial sequence of autocovariances.",
        "The variance of the mean was estimated by Geyer's initial sequence of paired autocovariances.",
        ("geyer1992",),
    ),
    Step(
        "correlated_batch_means",
        options.EstimatorOptions,
        "spectral:correlated_batch_means",
        "Batch means corrected by an AR(1) fit, after the outline of ASAP3.",
        "Batches were lengthened until their means passed for normal, and the variance was corrected for their "
        "remaining correlation by an AR(1) model. This follows the outline of ASAP3, with constants of our own.",
        ("alexopoulos2007",),
    ),
    Step(
        "wavelet_spectrum",
        options.EstimatorOptions,
        "spectral:wavelet_spectrum",
        "Wavelet-smoothed spectrum of batch means, after the outline of WASSP.",
        "The variance of the mean was read from the wavelet-smoothed log periodogram of batch means. This follows the "
        "outline of WASSP, with constants of our own.",
        ("alexopoulos2007",),
    ),
    Step(
        "control_variates",
        options.ControlVariates,
        "control_variates:control_variates",
        "A tighter interval from inputs whose means are known.",
        "The mean was corrected by least-squares regression on control variates with known means. The fit was checked "
        "for collinearity, influence, unequal variance, curvature and normality, and each control against its mean.",
        ("nelson1990",),
        random=True,
    ),
    Step(
        "function_of_means",
        options.FunctionOfMeans,
        "several_means:function_of_means",
        "A variance, ratio, conditional mean or any function of means.",
        "A function of steady-state means was estimated from batch means, with a Student t interval.",
        ("munoz1997",),
        estimates="other",
    ),
    Step(
        "quantile",
        options.Quantile,
        "quantile:quantile",
        "A steady-state quantile, or a quantile across runs.",
        "The quantile is an order statistic. Its interval inverts an interval for the share of output below it: "
        "binomial for independent values, and from the automatic procedure, after its warm-up, for series.",
        ("alexopoulos2007",),
        estimates="quantile",
        needs_observations=True,
    ),
    Step(
        "multivariate_batch_means",
        options.MultivariateBatchMeans,
        "several_means:multivariate_batch_means",
        "A joint region for several means.",
        "A joint confidence region was formed from multivariate batch means by Hotelling's statistic, and projected.",
        ("alexopoulos2007",),
    ),
    Step(
        "density",
        options.Density,
        "density:density",
        "A kernel density with bands that respect autocorrelation.",
        "The density was estimated with a Gaussian kernel, with pointwise bands from batch means.",
        ("alexopoulos2007",),
        estimates="other",
        needs_observations=True,
        time_weighted=False,
    ),
)
STEPS = {step.name: step for step in _TABLE}
