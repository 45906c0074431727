"""What a user can tell the reader that the files do not say."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from afs.files.cells.units import DAY, UNITS
from afs.shifts import Calendar, Shift, as_days, as_shifts

ROLES = ("job", "part", "transport", "assembly", "due", "family", "quantity", "machine", "from", "to", "time")
CHOICES = {
    "setup_rows": ("from", "to"),
    "decimal": (".", ","),
    "per_piece": (True, False),
    "day_first": (True, False),
}


@dataclass(frozen=True)
class Options:
    columns: dict[str, list[str]] = field(default_factory=dict)
    sheet: str | None = None
    calendar: Calendar | None = None
    unit: timedelta | None = None
    day_first: bool | None = None
    decimal: str | None = None
    per_piece: bool = False
    ignore_sheets: tuple[str, ...] = ()
    setup_rows: str | None = None

    def __post_init__(self) -> None:
        for name, (one, other) in CHOICES.items():
            if getattr(self, name) not in (None, one, other):
                raise ValueError(f"{name} must be {one!r} or {other!r}, not {getattr(self, name)!r}")


def as_columns(columns: Mapping[str, str | Sequence[str]] | None) -> dict[str, list[str]]:
    if not isinstance(columns, Mapping | None):
        raise TypeError("columns must be a mapping such as {'job': 'Order', 'part': ['Saw', 'Mill']}")
    titles = {}
    for role, given in (columns or {}).items():
        if role not in ROLES:
            raise ValueError(f"unknown column role {role!r}; choose from {', '.join(ROLES)}")
        titles[role] = [str(title) for title in given] if isinstance(given, list | tuple) else [str(given)]
        if not titles[role] or (len(titles[role]) > 1 and role != "part"):
            raise ValueError(f"{len(titles[role])} columns are named for {role!r}; name one")
    return titles


def as_calendar(
    start: str | date | None,
    unit: timedelta | None,
    hours: str | Iterable[str] | None,
    closed: str | date | Iterable[str | date] | None,
) -> Calendar | None:
    shifts, days = as_shifts(hours), as_days(closed)
    if start is None:
        if shifts or days:
            raise ValueError("hours and closed need start and unit as well, to place the work in the week")
        return None
    if unit is None:
        raise ValueError("start needs unit as well: seconds, minutes, hours or days")
    if shifts and unit == DAY:
        raise ValueError("with hours, a day could be 24 hours or a day's work; give unit as hours or minutes")
    if days and not shifts:
        shifts = tuple(Shift(weekday, 0, int(DAY.total_seconds())) for weekday in range(7))
    return Calendar(_as_start(start), unit, shifts, days)


def _as_start(start: str | date) -> datetime:
    if isinstance(start, datetime):
        return start
    try:
        return datetime.fromisoformat(str(start).strip())
    except ValueError:
        raise ValueError(f"start must look like 2026-03-02 or '2026-03-02 06:00', not {start!r}") from None


def as_unit(unit: str | None) -> timedelta | None:
    if unit is not None and str(unit).lower() not in UNITS:
        raise ValueError(f"unit must be seconds, minutes, hours or days, not {unit!r}")
    return None if unit is None else UNITS[unit.lower()]
