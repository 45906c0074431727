"""What a user can tell the reader that the files do not say."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

ROLES = ("job", "part", "transport", "assembly", "due", "family", "machine", "from", "to", "time")
UNITS = {
    spelling: timedelta(**{f"{unit}s": 1})
    for unit, short in {"second": "s sec secs", "minute": "min mins", "hour": "h hr hrs", "day": "d"}.items()
    for spelling in (unit, f"{unit}s", *short.split())
}


@dataclass(frozen=True)
class Options:
    columns: dict[str, list[str]] = field(default_factory=dict)
    sheet: str | None = None
    start: datetime | None = None
    unit: timedelta | None = None
    day_first: bool | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.start is not None and self.unit is None:
            raise ValueError("start needs unit as well: seconds, minutes, hours or days")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.day_first not in (None, True, False):
            raise ValueError(f"day_first must be True or False, not {self.day_first!r}")
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise ValueError(f"unknown encoding {self.encoding!r}; names look like 'cp1250'") from None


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


def as_start(start: str | date | None) -> datetime | None:
    if start is None or isinstance(start, datetime):
        return start
    try:
        return datetime.fromisoformat(str(start).strip())
    except ValueError:
        raise ValueError(f"start must look like 2026-03-02 or '2026-03-02 06:00', not {start!r}") from None


def as_unit(unit: str | None) -> timedelta | None:
    if unit is not None and str(unit).lower() not in UNITS:
        raise ValueError(f"unit must be seconds, minutes, hours or days, not {unit!r}")
    return None if unit is None else UNITS[unit.lower()]
