"""The options, citations and table rows of this family."""

from typing import Annotated, Literal

from workbench.methods.citations import ALEXOPOULOS_2007, GEYER_1992, Citation
from workbench.methods.step import Step, TextbookOptions
from workbench.options import Count, option, within

HEIDELBERGER_1981 = Citation(
    "Heidelberger and Welch 1981",
    "Heidelberger, P. and Welch, P. D. (1981). A spectral method for confidence interval generation and run "
    "length control in simulations. Communications of the ACM 24, 233–245.",
)


class Spectral(TextbookOptions):
    lengths = ("lags",)
    window: Literal["bartlett", "parzen", "tukey_hanning"] = option("parzen", "Lag window.")
    lags: Count | None = option(None, "Lag at which the window reaches zero; a twentieth of the run if not given.")


class Autoregressive(TextbookOptions):
    max_order: Annotated[int, *within(1, 1000)] | None = option(None, "Highest order tried; 10 log10(n) if not given.")


class InitialSequence(TextbookOptions):
    sequence: Literal["positive", "monotone", "convex"] = option("monotone", "Shape imposed on the sequence.")


class HeidelbergerWelch(TextbookOptions):
    points: int = option(25, "Pairs of periodogram ordinates to fit.", ge=10, le=500)
    degree: int = option(2, "Degree of the polynomial.", ge=0, le=3)


STEPS = (
    Step(
        "spectral",
        Spectral,
        "spectral.estimators:spectral",
        "Lag-window estimate of the spectrum at zero.",
        "The variance of the mean was estimated from the sample autocovariances, weighted by a lag window.",
        (ALEXOPOULOS_2007,),
    ),
    Step(
        "autoregressive",
        Autoregressive,
        "spectral.estimators:autoregressive",
        "Spectrum at zero of a fitted AR(p) model.",
        "The variance of the mean was taken from an autoregressive model, fitted by Yule-Walker and chosen by AIC.",
    ),
    Step(
        "heidelberger_welch",
        HeidelbergerWelch,
        "spectral.estimators:heidelberger_welch",
        "Polynomial fit to the log periodogram near zero.",
        "The variance of the mean was estimated by a polynomial fit to the logarithm of the averaged periodogram.",
        (HEIDELBERGER_1981,),
    ),
    Step(
        "initial_sequence",
        InitialSequence,
        "spectral.estimators:initial_sequence",
        "Geyer's initial sequence of autocovariances.",
        "The variance of the mean was estimated by Geyer's initial sequence of paired autocovariances.",
        (GEYER_1992,),
    ),
    Step(
        "correlated_batch_means",
        TextbookOptions,
        "spectral.of_batches:correlated_batch_means",
        "Batch means corrected by an AR(1) fit, after the outline of ASAP3.",
        "Batches were lengthened until their means passed for normal, and the variance was corrected for their "
        "remaining correlation by an AR(1) model. This follows the outline of ASAP3, with constants of our own.",
        (ALEXOPOULOS_2007,),
    ),
    Step(
        "wavelet_spectrum",
        TextbookOptions,
        "spectral.of_batches:wavelet_spectrum",
        "Wavelet-smoothed spectrum of batch means, after the outline of WASSP.",
        "The variance of the mean was read from the wavelet-smoothed log periodogram of batch means. This follows the "
        "outline of WASSP, with constants of our own.",
        (ALEXOPOULOS_2007,),
    ),
)
FINDINGS = ()
