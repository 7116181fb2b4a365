"""Wall times for people to read. Programs get ISO 8601 in UTC."""

from datetime import datetime, tzinfo
from zoneinfo import ZoneInfo


def zone_named(name: str | None) -> tzinfo | None:
    """None, which stands for this computer's own, if it does not know that zone."""
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        return None


def wall_time(stamp: str | None, zone: tzinfo | None = None) -> str:
    """Such as "2027-01-05 10:15:00 +01:00". The offset keeps it true wherever it is read."""
    if not stamp:
        return ""
    try:
        text = datetime.fromisoformat(stamp).astimezone(zone).isoformat(" ", "seconds")
    except (ValueError, OverflowError, OSError):  # it may come from anyone's file
        return stamp
    return f"{text[:19]} {text[19:]}"
