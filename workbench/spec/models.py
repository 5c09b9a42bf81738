"""The parameters of the built-in models. workbench.simulation.models draws from them."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from workbench.options import Number, Positive, Strict, Whole, option


class Model(Strict):
    # A terminating model gives one row for each replication and has no `length`.
    terminating: ClassVar[bool] = True


class Queue(Model):
    arrival_rate: Positive = option(..., "Arrivals per unit of time.")
    service_rate: Positive = option(1.0, "Services per unit of time while busy.")


class MM1(Queue):
    """One server, exponential times. Columns: wait (also value), sojourn, service, interarrival, arrival."""

    terminating = False
    waiting: Whole = option(0, "Customers present when the first one arrives.")
    start: Literal["empty", "stationary"] = option("empty", "`stationary` draws the first wait from the steady state.")

    @model_validator(mode="after")
    def _stationary_is_possible(self) -> Self:
        if self.start == "stationary" and (self.arrival_rate >= self.service_rate or self.waiting):
            raise ValueError("a stationary start needs `arrival_rate` below `service_rate`, and no `waiting`")
        return self


class AR1(Model):
    """Gaussian autoregression. Column: value (also x)."""

    terminating = False
    phi: Number = option(..., "Lag-1 correlation.", gt=-1, lt=1)
    mean: Number = option(0.0, "Steady-state mean.")
    sd: Positive = option(1.0, "Steady-state standard deviation.")
    start: Number | None = option(None, "The value before the first; from the steady state if not given.")


class MM1Customer(Queue):
    """One customer's delay from an empty start. Columns: value, arrivals, services, last_arrival, last_service."""

    customer: int = option(10, "Which customer.", ge=2, le=100)


class Normal(Model):
    """Nelson's multivariate normal, all means 0 and variances 1. Columns: value, c1, c2, ..."""

    covariance: Literal["a", "b", "c", "d"] = option("a", "Nelson's matrix: a and b have five controls, c and d one.")


class PearsonVII(Normal):
    """Nelson's Pearson type VII, with the moments of `normal` and heavy tails. Columns: value, c1, c2, ..."""

    shape: Positive = option(5.0, "ω; the degrees of freedom are 2ω less the number of columns.")

    @model_validator(mode="after")
    def _has_a_variance(self) -> Self:
        if self.shape <= (least := 4 if self.covariance in "ab" else 2):
            raise ValueError(f"`shape` must exceed {least} for the variance to exist")
        return self


class Plackett(Model):
    """Plackett's pair, with means 0.5 (uniform) or 1 (exponential). Columns: value, c1."""

    psi: Positive = option(30.0, "Odds ratio Ψ.")
    marginals: Literal["uniform", "exponential"] = option("uniform", "Distribution of each.")


class ExtendedKL(Model):
    """Y = Σ (j ψ C_j + Δ (C_j² - 1) + φ ε C_j), of mean 0, with standard normal C. Columns: value, c1, ..."""

    controls: int = option(5, "Number of controls.", ge=1, le=20)
    psi: Number = option(1.0, "Linear term ψ.")
    delta: Number = option(1.0, "Quadratic term Δ.")
    phi: Number = option(1.0, "Scale φ of the noise.")
    noise: Literal["normal", "exponential"] = option("normal", "Distribution of ε, centred.")


MODELS: dict[str, type[Model]] = {
    "mm1": MM1,
    "ar1": AR1,
    "mm1_customer": MM1Customer,
    "normal": Normal,
    "pearson7": PearsonVII,
    "plackett": Plackett,
    "extended_kl": ExtendedKL,
}
