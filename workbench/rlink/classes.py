"""The classes of R that give plain numbers a meaning, as typed columns."""

import polars as pl

_MICROSECONDS = 1e6


def timestamps(seconds: pl.Series, zone: str | None) -> pl.Series:
    """Turn seconds since 1970 into timestamps in their zone. Without a known zone they show UTC."""
    stamps = (seconds * _MICROSECONDS).round().cast(pl.Int64, strict=False).cast(pl.Datetime("us"))
    try:
        return stamps.dt.replace_time_zone("UTC").dt.convert_time_zone(zone) if zone else stamps
    except pl.exceptions.PolarsError:
        return stamps


def factor(codes: pl.Series, levels: pl.Series, *, ordered: bool) -> pl.Series:
    """Turn codes that count from 1 into their labels, which keep their order if the factor has one."""
    labels = levels.gather(codes.cast(pl.Int64) - 1)
    return labels.cast(pl.Enum(levels.drop_nulls().unique(maintain_order=True))) if ordered else labels
