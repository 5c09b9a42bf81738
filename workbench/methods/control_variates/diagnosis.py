"""Regression diagnostics for control variates, from statsmodels."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.diagnostics.checks import TEST_LEVEL
from workbench.diagnostics.plots import evenly, layer, qq_plot
from workbench.methods.control_variates.remedies import Regression
from workbench.methods.fit import Plots
from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import t_tail
from workbench.numerics.hypotheses import SHAPIRO_LIMIT, normality_p
from workbench.numerics.scaling import Scaling
from workbench.results.findings import Finding, note, warning
from workbench.results.plots import Plot

# The usual rules of thumb in regression.
HIGH_VIF = 10
HIGH_COOKS_DISTANCE = 1
HIGH_LEVERAGE = 0.99
ROWS_THAT_DILUTE_BIAS = 40  # the bias falls like 1/n, and the standard error only like its root
CONTROL_MEAN_LEVEL = 0.002  # over all controls
RESET_POWER = 3
_EXACT_FIT = 1e-14
_FULL_LEVERAGE = 1 - 1e-10
_DECIMALS = 10  # at which fitted values count as distinct
_MARKED_ROWS = 5  # the most influential, which the plots always show


@dataclass(frozen=True)
class Diagnosis:
    tuning: dict[str, Any]
    figures: dict[str, Any]
    findings: list[Finding]
    plots: Plots


def diagnose(regression: Regression, names: list[str], scaling: Scaling, *, bias_remedied: bool) -> Diagnosis:
    """R² from every row; the other diagnostics from the first 5,000 at most. All inputs are centred."""
    from statsmodels.regression.linear_model import OLS
    from statsmodels.stats.diagnostic import het_breuschpagan, linear_reset
    from statsmodels.stats.outliers_influence import variance_inflation_factor

    response, controls, residuals = regression.response, regression.controls, regression.residuals
    count, rows = len(response), min(len(response), SHAPIRO_LIMIT)
    design = np.column_stack([np.ones(rows), controls[:, :rows].T])
    r_squared = 1 - float(residuals @ residuals) / (float(response @ response) or 1)
    figures: dict[str, Any] = {"r_squared": r_squared, "break_even_r_squared": len(names) / (count - 2)}
    if r_squared > 1 - _EXACT_FIT or not response[:rows].any():
        return Diagnosis({}, figures, [], tuple)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a row of leverage 1 divides by zero, and is reported below
        model = OLS(response[:rows], design).fit()
        influence = model.get_influence()
        leverage = influence.hat_matrix_diag
        cooks = np.where(leverage < _FULL_LEVERAGE, influence.cooks_distance[0], 0)
        # RESET adds the square and cube of the fit, which a fit with few distinct values cannot tell from it.
        testable = model.df_resid > 2 and len(np.unique(model.fittedvalues.round(_DECIMALS))) > RESET_POWER
        scale = float(model.fittedvalues.std()) or 1
        reset = (
            linear_reset(OLS(response[:rows] / scale, design).fit(), power=RESET_POWER, use_f=True)
            if testable
            else None
        )
        figures |= {
            "vif": {name: float(variance_inflation_factor(design, i + 1)) for i, name in enumerate(names)},
            "max_leverage": float(leverage.max()),
            "max_cooks_distance": float(cooks.max()),
            "breusch_pagan_p": float(het_breuschpagan(model.resid, design)[1]),
            "reset_p": None if reset is None else float(reset.pvalue),
            "normality_p": normality_p(model.resid),
        }

    def plots() -> list[Plot]:
        shown = np.union1d(evenly(rows), np.argsort(cooks)[-_MARKED_ROWS:])
        misses = scaling.scale * model.resid
        scatter = (layer("hline", y=[0]), layer("points", x=scaling.levels(model.fittedvalues[shown]), y=misses[shown]))
        pull = (layer("points", x=leverage[shown], y=cooks[shown]),)
        return [
            Plot("Residuals", "Fitted {value}", "Residual", "A curve means bias; a funnel, unequal variance.", scatter),
            Plot("Influence", "Leverage", "Cook's distance", "A row above 1 moves the fit on its own.", pull),
            qq_plot(misses, "residuals", "Residual"),
        ]

    findings = _findings(figures, int(cooks.argmax()) + 1, count, bias_remedied)
    return Diagnosis({"diagnostic_rows": rows}, figures, findings, plots)


def _findings(figures: dict[str, Any], most_influential: int, count: int, bias_remedied: bool) -> list[Finding]:
    def rejected(test: str) -> bool:
        return figures[test] is not None and figures[test] < TEST_LEVEL

    findings = []
    if figures["r_squared"] <= figures["break_even_r_squared"]:
        message = (
            f"R² is {figures['r_squared']:.2g}, below the {figures['break_even_r_squared']:.2g} at which the controls "
            "pay for themselves. Use fewer or better controls, or the crude mean."
        )
        findings.append(note("weak_controls", message))
    if crowded := [f'"{name}"' for name, factor in figures["vif"].items() if factor > HIGH_VIF]:
        message = f"The controls {', '.join(crowded)} nearly repeat each other (VIF above {HIGH_VIF}). One could go."
        findings.append(note("high_vif", message))
    if figures["max_cooks_distance"] > HIGH_COOKS_DISTANCE or figures["max_leverage"] > HIGH_LEVERAGE:
        message = (
            f"Single rows sway the fit (row {most_influential} has Cook's distance "
            f"{figures['max_cooks_distance']:.2g}; the highest leverage is {figures['max_leverage']:.2g}). "
            "Check them, or add rows."
        )
        findings.append(note("influential_row", message))
    if rejected("reset_p"):
        message = f"The value is not linear in the controls (RESET, p = {figures['reset_p']:.2g})"
        if bias_remedied or count >= ROWS_THAT_DILUTE_BIAS:
            cure = "this remedy removes the bias" if bias_remedied else "with this many rows the bias is small"
            findings.append(note("nonlinear", f"{message}, but {cure}."))
        else:
            findings.append(warning("nonlinear", f"{message}, which biases the estimate. Use `remedy: splitting`."))
    if rejected("breusch_pagan_p"):
        message = (
            f"The scatter changes with the controls (Breusch-Pagan, p = {figures['breusch_pagan_p']:.2g}), so the "
            "standard error is approximate. Batches, or longer ones, even it out."
        )
        findings.append(note("unequal_variances", message))
    if rejected("normality_p"):
        message = f"The residuals are not normal (p = {figures['normality_p']:.2g}). More rows or batching helps."
        findings.append(note("not_normal", message))
    return findings


def check_control_means(
    model: Regression, scales: Floats, rows: float, names: list[str], declared: Mapping[str, float]
) -> tuple[dict[str, float], list[Finding]]:
    """A t test of each control's sample mean against its declared mean. A wrong mean biases the answer unseen."""
    df = len(model.response) - 1
    p_values, findings = {}, []
    for name, row, offset, scale in zip(names, model.controls, model.offsets, scales, strict=True):
        p_values[name] = 2 * t_tail(abs(offset) / math.sqrt(row @ row / df / rows), df)
        if p_values[name] < CONTROL_MEAN_LEVEL / len(names):
            message = (
                f'The control "{name}" averages {declared[name] + offset * scale:.6g}, which does not fit its declared '
                f"mean of {declared[name]:.6g} (p = {p_values[name]:.2g}). A wrong mean biases the estimate: check it."
            )
            findings.append(warning("control_mean", message))
    return p_values, findings
