"""Linear control variates and the remedies of Nelson (1990)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.errors import AnalysisError
from workbench.results.estimate import Finding, note, warning
from workbench.stats.checks import von_neumann
from workbench.stats.control_diagnostics import check_control_means, diagnose
from workbench.stats.fit import Fit, require, t_interval
from workbench.stats.replications import mean_interval
from workbench.stats.sample import Floats, Sample, last_batches, slicing, standardise

NELSON_BATCHES = 60
FEWEST_FOR_SPLITTING = 20
Answer = tuple[float, float, int]  # estimate, variance, degrees of freedom


@dataclass(frozen=True)
class Regression:
    """Least squares of a response on controls, all centred. `offsets` is each control's mean less its known mean."""

    response: Floats
    controls: Floats  # one row for each control
    offsets: Floats
    inverse: Floats  # of the controls' sums of squares and products
    slopes: Floats
    residuals: Floats

    @classmethod
    def fit(cls, response: Floats, controls: Floats, offsets: Floats) -> "Regression":
        inverse = np.linalg.inv(controls @ controls.T).astype(float)
        slopes = inverse @ (controls @ response)
        return cls(response, controls, offsets, inverse, slopes, response - slopes @ controls)

    @property
    def df(self) -> int:
        return len(self.response) - len(self.offsets) - 1

    @property
    def intercept(self) -> float:
        return -float(self.offsets @ self.slopes)

    @property
    def residual_variance(self) -> float:
        return float(self.residuals @ self.residuals) / self.df

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """Each row's residual from the fit without it, and how much the intercept falls without it (appendix B)."""
        solved = self.inverse @ self.controls
        room = 1 - 1 / len(self.response) - np.einsum("ij,ij->j", solved, self.controls)
        if room.min() < 1e-10:
            raise AnalysisError(
                f"Row {room.argmin() + 1} alone decides a control's slope, so it cannot be left out. "
                "Drop that control, or use `remedy: linear`."
            )
        predicted = self.residuals / room
        return predicted, (1 / len(self.response) - self.offsets @ solved) * predicted


def control_variates(
    sample: Sample,
    *,
    confidence: float,
    controls: Mapping[str, float],
    remedy: str,
    covariance: Sequence[Sequence[float]] | None,
    batches: int | None,
    resamples: int,
    seed: int,
) -> Fit:
    """The mean of Y, corrected by controls C with known means μ: mean(Y) - β'(mean(C) - μ) (Nelson 1990, sections 2-7).

    The rows are run means, or the rows of a single run, and must be independent. `auto` follows section 9.
    """
    single_run = sample.runs == 1
    rows = sample.as_series() if single_run else sample
    outcomes = rows.values if single_run else rows.run_means()
    count = len(outcomes)
    require(count, len(controls) + 3, "independent rows", "Make more runs or batches, or use fewer controls.")
    response, units = standardise(outcomes)
    scaled = [
        standardise(rows.columns[name] if single_run else rows.run_means(rows.columns[name])) for name in controls
    ]
    matrix = np.array([standard for standard, _ in scaled])
    scales = np.array([control.scale for _, control in scaled])
    offsets = (np.array([control.centre for _, control in scaled]) - list(controls.values())) / scales
    chosen = _recommended(count, len(controls)) if remedy == "auto" else remedy

    batch_size, batch_count = 1, count
    if chosen == "batch":
        require(count, batches or 1, "rows", "Use fewer `batches`.")
        batch_size = count // batches if batches else max(1, round(count / NELSON_BATCHES))
        batch_count = batches or count // batch_size
        require(batch_count, len(controls) + 3, "batches", "Use more `batches`, or fewer controls.")
        response = _centred_batch_means(response, batch_count, batch_size)
        matrix = np.array([_centred_batch_means(row, batch_count, batch_size) for row in matrix])
    usable, findings = _usable_controls(matrix, list(controls))
    names = [list(controls)[index] for index in usable]
    if len(usable) < len(controls):
        matrix, offsets, scales = matrix[usable], offsets[usable], scales[usable]
    model = Regression.fit(response, matrix, offsets)

    if chosen == "known_covariance":
        known = np.array(covariance)[np.ix_(usable, usable)] / scales / scales[:, None]
        centre, variance, df = _known_covariance(model, known)
    elif chosen == "bootstrap":
        centre, variance, df = _bootstrap(model, resamples, seed)
    elif chosen in ("jackknife", "splitting"):
        centre, variance, df = _leave_one_out(model, chosen)
    else:
        centre, variance, df = _linear(model, count / batch_size)
    interval = t_interval(units.level(centre), units.spread(math.sqrt(variance)), df, confidence)

    crude = mean_interval(outcomes, confidence)
    reduction = 1 - (interval.std_error / crude.std_error) ** 2 if crude.std_error else 0.0
    diagnosis = diagnose(response, matrix, model.residuals, names, units, bias_remedied=chosen in _UNBIASED)
    mean_tests, mean_findings = check_control_means(matrix, offsets, scales, count / batch_size, names, controls)
    details: dict[str, Any] = {
        "remedy": chosen,
        "rows": count,
        "controls": {name: controls[name] for name in names},
        "crude_estimate": crude.estimate,
        "crude_std_error": crude.std_error,
        "crude_lower": crude.lower,
        "crude_upper": crude.upper,
        "variance_reduction": reduction,
        "coefficients": dict(zip(names, (units.scale * model.slopes / scales).tolist(), strict=True)),
        "control_mean_p": mean_tests,
        **diagnosis.details,
        **(slicing(sample, rows) if single_run else {}),
    }
    if chosen == "batch":
        details |= {"batches": batch_count, "batch_size": batch_size, "remainder": count - batch_count * batch_size}
    elif chosen == "bootstrap":
        details |= {"resamples": resamples, "seed": seed}
    elif chosen == "known_covariance":
        details["covariance"] = np.array(covariance)[np.ix_(usable, usable)].tolist()
    findings += [*mean_findings, *diagnosis.findings, *_design_findings(model, chosen, single_run)]
    effect = f"cut the variance by {reduction:.0%}" if reduction >= 0 else f"raised the variance by {-reduction:.0%}"
    findings.append(note("variance_reduction", f"The controls {effect}, against the crude mean."))

    def draws() -> Floats:
        return np.concatenate(list(_resampled_rows(count, resamples, seed))).ravel().astype(float)

    return Fit(
        interval,
        sample,
        details,
        findings,
        diagnosis.plots,
        replications=None if single_run else count,
        random_choices=draws if chosen == "bootstrap" else None,
    )


_UNBIASED = ("jackknife", "splitting")


def _recommended(rows: int, controls: int) -> str:
    if rows > NELSON_BATCHES and controls <= 10:
        return "batch"
    return "splitting" if FEWEST_FOR_SPLITTING <= rows < NELSON_BATCHES else "linear"


def _centred_batch_means(values: Floats, batches: int, batch_size: int) -> Floats:
    means = last_batches(values, batches, batch_size).mean(axis=1)
    return means - means.mean()


def _usable_controls(matrix: Floats, names: list[str]) -> tuple[list[int], list[Finding]]:
    """Take the controls in order, leaving out each that is constant or a combination of earlier ones."""
    products = matrix @ matrix.T
    usable: list[int] = []
    findings = []
    for index, name in enumerate(names):
        own, shared = products[index, index], products[usable, index]
        if own < 1e-20:
            message = f'The control "{name}" is constant, so it was left out. Remove it from `controls`.'
            findings.append(warning("constant_control", message))
        elif own - shared @ (weights := np.linalg.solve(products[np.ix_(usable, usable)], shared)) < 1e-9 * own:
            twins = " and ".join(f'"{names[i]}"' for i, w in zip(usable, weights, strict=True) if abs(w) > 1e-6)
            message = f'The control "{name}" is collinear with {twins}, so it was left out. Remove it from `controls`.'
            findings.append(warning("collinear_control", message))
        else:
            usable.append(index)
    if not usable:
        raise AnalysisError(f"Every control is constant: {', '.join(names)}. Choose controls that vary.")
    return usable, findings


def _linear(model: Regression, rows: float) -> Answer:
    """`rows` exceeds the rows of the regression by the share of a batch that the remainder fills."""
    return (
        model.intercept,
        model.residual_variance * (1 / rows + float(model.offsets @ model.inverse @ model.offsets)),
        model.df,
    )


def _known_covariance(model: Regression, known: Floats) -> Answer:
    count, controls = len(model.response), len(model.offsets)
    slopes = np.linalg.solve(known, model.controls @ model.response / (count - 1))
    spread = (count - 2) * model.residual_variance + (controls + 1) * model.response.var(ddof=1)
    return -float(model.offsets @ slopes), float(spread) / (count * (count - 1)), model.df


def _leave_one_out(model: Regression, remedy: str) -> Answer:
    count = len(model.response)
    predicted, influence = model.leave_one_out()
    deviations = (count - 1) * influence if remedy == "jackknife" else predicted - influence
    return model.intercept + float(deviations.mean()), float(deviations.var(ddof=1)) / count, count - 1


def _resampled_rows(count: int, resamples: int, seed: int) -> Iterator[np.ndarray]:
    rng = np.random.default_rng(seed)
    at_once = max(1, 1_000_000 // count)
    for done in range(0, resamples, at_once):
        yield rng.integers(count, size=(min(at_once, resamples - done), count))


def _bootstrap(model: Regression, resamples: int, seed: int) -> Answer:
    design = np.column_stack([np.ones(len(model.response)), model.controls.T + model.offsets])
    intercepts = []
    for rows in _resampled_rows(len(design), resamples, seed):
        drawn = design[rows]
        # A resample with too few distinct rows has no unique fit, and is left out.
        products = drawn.transpose(0, 2, 1) @ drawn
        solvable = np.linalg.cond(products) < 1e12
        moments = drawn.transpose(0, 2, 1) @ model.response[rows][..., None]
        intercepts.append(np.linalg.solve(products[solvable], moments[solvable])[:, 0, 0])
    values = np.concatenate(intercepts)
    require(len(values), resamples // 2, "resamples that can be fitted", "Use more rows, or another `remedy`.")
    return float(values.mean()), float(values.var(ddof=1)), model.df


def _design_findings(model: Regression, remedy: str, single_run: bool) -> list[Finding]:
    count = len(model.response)
    findings = []
    if count <= 10 or (count < FEWEST_FOR_SPLITTING and remedy in ("splitting", "bootstrap")):
        message = f"With {count} rows this control-variate interval cannot be relied on (Nelson 1990). Use 30 or more."
        findings.append(warning("few_replications", message))
    if model.residual_variance < 1e-24:
        message = "The controls explain the value exactly, so the interval has no width. Is the value itself a control?"
        findings.append(warning("exact_fit", message))
    elif single_run and (p_value := von_neumann(model.residuals)[1]) < 0.005:
        message = (
            f"The rows of this single run are correlated (p = {p_value:.2g}), so the interval is too narrow. "
            "Put a `batch` step with long batches before `control_variates`, or name the `replication` column."
        )
        findings.append(warning("correlated_rows", message))
    if remedy == "known_covariance":
        findings.append(note("known_covariance", "Nelson (1990) found this remedy often worse than `linear`."))
    return findings
