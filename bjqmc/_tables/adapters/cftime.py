"""The dates of climate models, which xarray holds as objects."""

from typing import Any

_EPOCH = {"year": 1970, "month": 1, "day": 1}
_MIDNIGHT = dict.fromkeys(["hour", "minute", "second", "microsecond"], 0)


def plain(date: Any) -> Any:
    """Return the time since 1970, counted in the date's own calendar."""
    return date - date.replace(**_EPOCH, **_MIDNIGHT)
