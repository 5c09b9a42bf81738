"""Timestamps, however they are written, as seconds since 1970.

A cell is taken apart into a date, a time of day and a zone. The order of day, month and year is settled once for
the whole column.
"""

import calendar
import re
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime

import polars as pl

from workbench.errors import DataError, listing
from workbench.readers.clocks import SECONDS_IN_A_DAY

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {word: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for word in (name, name[:3], name[:4])}
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*"
_PARTS = (
    r"(?i)^(?P<date>.+?)(?:(?:\s+at\s+|[\s,]+|[T:_-])"
    r"(?P<hour>[0-9]{1,2})[:.](?P<minute>[0-9]{2})(?:[:.](?P<second>[0-9]{2})(?:[.,:](?P<fraction>[0-9]+))?)?"
    r"\s?(?:(?P<half>[AP])\.?M\.?)?\s?(?P<zone>[A-Z]{1,5})?"
    r"\s?(?:(?P<sign>[-+])(?P<ahead>[0-9]{1,2}):?(?P<ahead_minutes>[0-9]{2})?(?:\s[A-Z]{2,5})?)?"
    r"(?:\s?[\[(][^\])]*[\])])?(?:\s+(?P<year>[0-9]{4}))?)?$"  # C and Java put the year last
)
# Times without colons, and the same with them.
_WITH_COLONS = {
    r"^(\d{8})[T_ -]?(\d\d)(\d\d)(\d\d)(\d{3})$": "${1} ${2}:${3}:${4}.${5}",
    r"^(\d{8})[T_ -]?(\d\d)(\d\d)(\d\d)": "${1} ${2}:${3}:${4}",
    r"^(\d{8})[T_ -]?(\d\d)(\d\d)(Z|$)": "${1} ${2}:${3}${4}",
    r"[T_ ](\d\d)-(\d\d)-(\d\d)$": " ${1}:${2}:${3}",
}
_AMERICA = {-4: "EDT", -5: "EST CDT", -6: "CST MDT", -7: "MST PDT", -8: "PST AKDT", -9: "AKST", -10: "HST"}
_EUROPE = {0: "Z UT UTC GMT WET", 1: "CET MEZ BST WEST", 2: "CEST MESZ EET", 3: "EEST MSK"}
_PACIFIC = {9: "JST KST", 9.5: "ACST", 10: "AEST", 10.5: "ACDT", 11: "AEDT", 12: "NZST", 13: "NZDT"}
_ZONES = {name: 3600.0 * hours for hours, names in (_AMERICA | _EUROPE | _PACIFIC).items() for name in names.split()}
_ISO = ("%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%dT%H:%M:%S%.f")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FIRST_SHORT_YEAR = 69  # which is 1969, while 68 is 2068, as in POSIX
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = _ORDERS = ("dmy", "mdy", "ymd")
_SHORT_YEAR = r"\d\d?[-/.]\d\d?[-/.]\d\d?"
_AS_DIGITS = r"^(19|20|21)\d{6}(\d{4}|\d{6}|\d{9})?$"
_FRACTION = r"^(\d{14})(\.\d+)$"  # of a second
_DATE_DIGITS = 8
_FEWEST_DATES = 5  # different ones, since a few numbers of eight digits can be dates by chance
_NEARLY_ALL = 0.9
_GLANCE = 20  # cells that show whether a column may hold timestamps


@dataclass(frozen=True)
class Timestamps:
    """`seconds` is null where a cell is no timestamp. `offsets` is how far each cell's clock is ahead of UTC."""

    seconds: pl.Series
    offsets: pl.Series | None = None


def read(text: pl.Series, date_format: str | None = None) -> Timestamps | None:
    """Read a column of timestamps. None if it holds something else, and DataError if its dates are in doubt."""
    if date_format and (given := _in_format(text, date_format)) is not None:
        return given
    first = text.drop_nulls().head(_GLANCE)
    if not any(map(is_timestamp, first)):
        return None
    for form in _ISO:  # the commonest forms, which polars reads several times faster
        if _by_polars(first, form).count() == len(first) and first.str.contains(r"^\d{4}-").all():
            seconds = _by_polars(text, form)
            if seconds.count() == text.count():
                return Timestamps(seconds)
    return _from_parts(text, date_format)


def times_of_day(text: pl.Series, date_format: str | None) -> pl.Series | None:
    """Read by a format that has an hour and no date, as seconds from midnight. None if no cell has such a format."""
    codes = set(re.findall("%-?(.)", date_format or ""))
    is_time_alone = codes & set("HI") and codes <= set("HIMSfp")
    found = _in_format("1970-01-01 " + text, f"%Y-%m-%d {date_format}") if is_time_alone else None
    return None if found is None else found.seconds.alias(text.name)


def is_timestamp(cell: str) -> bool:
    """Whether a cell is a date, with or without a time, in some order of day and month. Bare digits are not."""
    if not re.search(r"\d\D+\d", cell) or re.fullmatch(r"[-+]?\d*[.,]\d+|[\d ]+", cell):
        return False
    for pattern, replacement in _WITH_COLONS.items():
        cell = re.sub(pattern, re.sub(r"\$\{(\d)\}", r"\\g<\1>", replacement), cell)
    parts = re.match(_PARTS, cell)
    written = f"{parts['date']} {parts['year'] or ''}".strip() if parts else ""
    if parts and not parts["hour"] and re.fullmatch(r"\d\.\d+\.\d\d|\d+\.\d\.\d\d|\d+:\d+:\d+", written):
        return False  # a version, or a time of day
    return any(_day(written, order) is not None for order in _ORDERS)


def from_digits(column: pl.Series, date_format: str | None = None) -> Timestamps | None:
    """Read numbers such as 20250309081300. None unless nearly all are timestamps, with the same count of digits."""
    first = column.head(_GLANCE).drop_nulls()
    if first.is_empty():
        first = column.drop_nulls().head(_GLANCE)
    if not any(re.match(_AS_DIGITS, re.sub(_FRACTION, r"\1", str(number)).removesuffix(".0")) for number in first):
        return None
    written = column.cast(pl.String)
    fractions = written.str.extract(_FRACTION, 2).cast(pl.Float64).fill_null(0)
    text = written.str.replace(_FRACTION, "${1}").str.strip_suffix(".0")
    lengths = text.filter(text.str.contains(_AS_DIGITS)).str.len_bytes().unique().to_list()
    is_expected = bool(date_format) or "date" in column.name.lower()
    if len(lengths) != 1 or (lengths == [_DATE_DIGITS] and not is_expected and text.n_unique() < _FEWEST_DATES):
        return None
    found = (_in_format(text, date_format) if date_format else None) or _from_parts(text, None)
    if found.seconds.count() < _NEARLY_ALL * text.count():
        return None
    return replace(found, seconds=found.seconds + fractions)


def names_zone(cell: str) -> bool:
    return _offsets(_parts(pl.Series([cell]))) is not None


def _in_format(text: pl.Series, date_format: str) -> Timestamps | None:
    """Read by a format of Python's `strptime`. None if no cell has it."""
    if "%Z" in date_format:
        return None  # both libraries pass over the zone's name
    # To polars, %f is a count of nanoseconds, and %.f is a point and a fraction.
    form = date_format.replace(".%f", "%.f")
    seconds = _by_python(text, date_format) if "%f" in form else _by_polars(text, form)
    if not seconds.count():
        return None
    return Timestamps(seconds, _offsets(_parts(text)) if re.search("%[:#]?z", form) else None)


def _by_polars(text: pl.Series, form: str) -> pl.Series:
    try:
        return text.str.to_datetime(form, strict=False, time_unit="us").dt.epoch("us") / 1e6
    except pl.exceptions.PolarsError:
        return pl.Series([None] * len(text), dtype=pl.Float64)


def _by_python(text: pl.Series, form: str) -> pl.Series:
    def seconds(cell: str) -> float | None:
        try:
            moment = datetime.strptime(cell, form)
        except (ValueError, re.error):
            return None
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH).total_seconds()

    known = {cell: seconds(cell) for cell in text.drop_nulls().unique()}
    return text.replace_strict(known, default=None, return_dtype=pl.Float64)


def _parts(text: pl.Series) -> pl.DataFrame:
    if not text.str.contains(":", literal=True).all():
        for pattern, replacement in _WITH_COLONS.items():
            text = text.str.replace(pattern, replacement)
    return text.str.extract_groups(_PARTS).struct.unnest()


def _from_parts(text: pl.Series, date_format: str | None) -> Timestamps:
    parts = _parts(text)
    dates = parts["date"] + (" " + parts["year"]).fill_null("")
    days = _days(dates.drop_nulls().unique(maintain_order=True).to_list(), date_format)
    midnights = dates.replace_strict(days, default=None, return_dtype=pl.Float64) * SECONDS_IN_A_DAY
    seconds, offsets = midnights + _time_of_day(parts), _offsets(parts)
    return Timestamps(seconds if offsets is None else seconds - offsets.fill_null(0), offsets)


def _time_of_day(parts: pl.DataFrame) -> pl.Series:
    hour, minute, second = (pl.col(name).cast(pl.Float64).fill_null(0) for name in ("hour", "minute", "second"))
    fraction = ("0." + pl.col("fraction")).cast(pl.Float64).fill_null(0)
    half = pl.col("half").str.to_uppercase()
    hour = pl.when(half.is_null() | (hour > 12)).then(hour).otherwise(hour % 12 + 12 * (half == "P"))
    total = 3600 * hour + 60 * minute + second + fraction
    return parts.select(pl.when((minute < 60) & (second <= 60) & (total <= SECONDS_IN_A_DAY)).then(total)).to_series()


def _offsets(parts: pl.DataFrame) -> pl.Series | None:
    """Give the seconds by which each clock is ahead of UTC. None if no zone is given, or just one that is unknown."""
    hours, minutes = (parts[name].cast(pl.Float64) for name in ("ahead", "ahead_minutes"))
    given = (parts["sign"] + "1").cast(pl.Float64) * (3600 * hours + 60 * minutes.fill_null(0))
    names = parts["zone"].str.to_uppercase().set(given.is_not_null(), None)
    seen = names.drop_nulls().unique(maintain_order=True).to_list()
    if len(seen) > 1 and (unknown := [name for name in seen if name not in _ZONES]):
        raise DataError(
            f'the timestamps have the time zones {listing(seen)}, and "{unknown[0]}" is not known. Write them with '
            "offsets, such as +01:00."
        )
    offsets = given.fill_null(names.replace_strict(_ZONES, default=None, return_dtype=pl.Float64))
    return offsets if offsets.count() else None


def _days(dates: list[str], date_format: str | None) -> dict[str, int]:
    """Give each date's day since 1970, in the order of day, month and year that fits the most of them."""
    # A format that does not fit to the letter still shows the order.
    declared = "".join(re.findall("%-?([dmyY])", date_format or "")).lower()
    if declared in _ORDERS:
        return _in_order(dates, declared)
    day_first, month_first = _in_order(dates, _DAY_FIRST), _in_order(dates, _MONTH_FIRST)
    likelier = month_first if len(month_first) > len(day_first) else day_first
    if short := next((written for written in dates if re.fullmatch(_SHORT_YEAR, written)), None):
        example = "%m/%d/%y" if likelier is month_first else "%d/%m/%y"
        raise DataError(
            f'"{short}" has a year of two digits, which could be taken for a day or a month. Set `date_format`, as in '
            f'"{example} %H:%M".'
        )
    differing = [written for written in dates if day_first.get(written) != month_first.get(written)]
    # Where dates have points, the day comes before the month.
    if differing and len(day_first) == len(month_first) and "." not in differing[0]:
        raise DataError(
            f'"{differing[0]}" could have the day or the month first. Set `date_format`, as in "%d/%m/%Y %H:%M".'
        )
    return likelier


def _in_order(dates: list[str], order: str) -> dict[str, int]:
    return {written: day for written in dates if (day := _day(written, order)) is not None}


def _day(written: str, order: str) -> int | None:
    """Give the day since 1970. `order` is used only if the date does not show its own."""
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", re.sub(_WEEKDAY, "", written.lower()))
    plain = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", plain)
    words = re.findall(r"[0-9]+|[^\s0-9,./-]+", plain)
    if len(words) != len(order) or not plain[0].isalnum():
        return None
    if words[0] in _MONTHS:
        order = _MONTH_FIRST
    elif len(words[0]) == len("yyyy"):
        order = _YEAR_FIRST
    elif order == _MONTH_FIRST and words[1] in _MONTHS:
        order = _DAY_FIRST
    day, month, year = (words[order.index(letter)] for letter in _DAY_FIRST)
    if len(year) not in (len("yy"), len("yyyy")) or len(day) > len("dd") or len(month) > len("september"):
        return None
    try:
        century = 0 if len(year) == len("yyyy") else 1900 if int(year) >= _FIRST_SHORT_YEAR else 2000
        midnight = date(century + int(year), _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None
    return calendar.timegm(midnight.timetuple()) // SECONDS_IN_A_DAY
