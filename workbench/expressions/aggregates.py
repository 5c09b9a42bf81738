"""What each aggregate computes from the rows of a run or an entity."""

import polars as pl

from workbench.expressions.tree import Aggregate

# What an aggregate gives where there are no rows. The others have no value there.
OF_NO_ROWS = {"count": 0.0, "sum": 0.0, "any": 0.0, "all": 1.0}
_FUZZ = 1e-12  # keeps rounding from passing over a level that is reached exactly


def of_rows(aggregate: Aggregate, value: pl.Expr, time: pl.Expr) -> pl.Expr:
    """Aggregate `value`, which is null in rows that do not count. For `first` and `last` it is in order of time."""
    match aggregate.function:
        case "time_of_max":
            return time.filter(value == value.max()).min()
        case "time_of_min":
            return time.filter(value == value.min()).min()
        case "count" | "sum":
            return value.sum()
        case "mean":
            return value.mean()
        case "min":
            return value.min()
        case "max":
            return value.max()
        case "first":
            return value.drop_nulls().first()
        case "last":
            return value.drop_nulls().last()
        case "sd":
            return value.std()
        case "any":
            return (value != 0).any()
        case "all":
            return (value != 0).all()
    return value.quantile(aggregate.level or 0.0, "linear")


def over_time(aggregate: Aggregate, value: pl.Expr, time: pl.Expr, duration: pl.Expr) -> pl.Expr:
    """Aggregate a state that holds each value for its duration."""
    mean = (value * duration).sum() / duration.sum()
    if aggregate.function == "sum":
        return (value * duration).sum()
    if aggregate.function == "mean":
        return mean
    if aggregate.function == "sd":
        return (((value - mean) ** 2 * duration).sum() / duration.sum()).sqrt()
    if aggregate.level is None:
        return of_rows(aggregate, value, time)
    reached = duration.sort_by(value).cum_sum() >= aggregate.level * (1 - _FUZZ) * duration.sum()
    return value.sort().filter(reached).first()
