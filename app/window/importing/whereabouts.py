"""Where on earth a place is, in words, so that exchanged coordinates stand out without a map."""

import re
import zoneinfo
from functools import cache
from pathlib import Path

import numpy as np

_EARTH_KM = 6371.0
_NEAR_KM = 25
# A line of zone.tab, such as "MC +4342+00723 Europe/Monaco". Seconds of arc may follow the minutes.
_ZONE = re.compile(r"^\w\w\t([+-]\d\d)(\d\d)\d*([+-]\d{3})(\d\d)\d*\t\S*/([^\s/]+)", re.MULTILINE)


def whereabouts(longitude: float, latitude: float) -> str:
    """Return, for instance, "43.74° N, 7.42° E, near Monaco"."""
    words = f"{degrees(latitude, 'NS', 2)}, {degrees(longitude, 'EW', 2)}"
    if not (cities := _cities()):
        return words
    lon, lat = np.radians(list(cities.values())).T
    here_lon, here_lat = np.radians([longitude, latitude])
    cosines = np.sin(lat) * np.sin(here_lat)
    cosines += np.cos(lat) * np.cos(here_lat) * np.cos(lon - here_lon)
    city = list(cities)[cosines.argmax()]
    km = _EARTH_KM * float(np.arccos(min(1.0, cosines.max())))
    return f"{words}, " + (
        f"near {city}" if km < _NEAR_KM else f"{round(km, -1):,.0f} km from {city}"
    )


def degrees(value: float, sides: str, decimals: int) -> str:
    """Return a latitude, with the `sides` "NS", or a longitude, with "EW"."""
    return f"{abs(value):.{decimals}f}\N{DEGREE SIGN} {sides[value < 0]}"


@cache
def _cities() -> dict[str, tuple[float, float]]:
    """The 400 places that time zones are named after, where the system has their list."""
    for folder in zoneinfo.TZPATH:
        try:
            text = (Path(folder) / "zone.tab").read_text(encoding="utf-8", errors="replace")
        except OSError:
            continue
        return {
            name.replace("_", " "): (_angle(lon, lon_minutes), _angle(lat, lat_minutes))
            for lat, lat_minutes, lon, lon_minutes, name in _ZONE.findall(text)
        }
    return {}


def _angle(whole: str, minutes: str) -> float:
    return int(whole) + int(whole[0] + minutes) / 60
