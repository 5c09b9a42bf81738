"""Which samples of an analysis are the points of one curve."""

from collections.abc import Sequence

from workbench.shaping.request import Prepared, Request, Unusable


def axis_of(request: Request, time: str | None) -> str | None:
    """Name the key of a group along which it forms a curve: the window, `time` in `by`, or the first of a sweep."""
    if request.window:
        return "window"
    if time in request.by:
        return time
    return request.sweep.names[0] if request.sweep else None


def curves_among(points: Sequence[Prepared | Unusable], axis: str | None) -> list[list[int]]:
    """List the places of each curve's points. Without an axis, every sample stands alone."""
    curves: dict[object, list[int]] = {}
    for place, point in enumerate(points):
        others = tuple(level for name, level in point.group.items() if name != axis)
        curves.setdefault((tuple(point.scenario.values()), others), []).append(place)
    return list(curves.values())
