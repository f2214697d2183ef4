"""What the title rows above a matrix say: its unit, size, time and radiometric settings."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta

from irkit.io.recording import Calibration, Settings
from irkit.io.tables.dates import possible_dates, split_time
from irkit.io.tables.sheet import Sheet
from irkit.io.tables.units import known_unit, temperature_units

# A file's name may hold any word. It runs to its suffix, or else to the end of its line.
_FILE_NAME = re.compile(
    r"(?:[A-Za-z]:\\|\\\\|^\W*(?:file|source|path|datei))"
    r"(?:.*\w\.[A-Za-z]\w{2,3}\b(?!.*\\)|.*)"
    r"|(?<!\S)\S*\w\.[A-Za-z]\w{2,3}\W*$",
    re.I,
)
_UNIT_KEY = r"(?:temp(?:erature)?[ ._]?|data )?(?:units?|einheit|unité|unità|unidad)"
_CONTENT_KEY = r"content|quantity|(?:data|image) ?type"
_COUNTS = re.compile(
    r"\b(?:counts|raw(?! (?!data|val|sig|ima)[a-z])"
    r"|digital (?:levels?|values?)|DL|DN|ADU|signal(?! (?!val|lev|in )[a-z]))\b",
    re.I,
)
_OTHER_QUANTITY = re.compile(
    r"amplitude|\bphase(?! ?\d| (?:[A-F]|I+)\b)|radiance|\bW ?/[ (]*(?:c?m|sr)|(?<!\d )\bmK\b"
    r"|differen(?!t\b)|subtract|\bdelta(?! (?!t\b|temp|im)[a-z])|Δ",
    re.I,
)
_READING = re.compile(r"\d ?(?:[°º]|deg\w*) ?[CF]\b")
_SETTINGS = {
    "emissivity": r"[eé]miss?ivi\w+|emissionsgrad|emissie\w*|eps(?:ilon)?",
    "temp_reflected": r"refl[\w. ]*temp[\w.]*|temp[\w. ]* r[eéi]fl[\w.]*|background(?: temp\w*)?",
    "distance_m": r"(?:object )?distan(?:ce|za|cia)|abstand|entfernung",
    "temp_air": r"atmos[\w. ]*temp[\w.]*|temp[\w. ]* atm[\w.]*",
    "humidity_pct": r"(?:rel[\w.]* )?(?:humidity|luftfeucht\w+)",
    "window_transmission": r"ext[\w.]* optics trans[\w.]*",
    "temp_window": r"ext[\w.]* optics temp[\w.]*",
}
_FOOT_M = 0.3048


class Header:
    """The title rows of one frame."""

    def __init__(self, sheet: Sheet, lines: list[int]) -> None:
        self._sheet = sheet
        rows = (sheet.lines[line][:1000].replace('"', "").strip(",;|\t ") for line in lines)
        self._rows = [plain for row in rows if (plain := _FILE_NAME.sub("", row))]

    def calibration(self, unit_in_cells: str | None) -> Calibration:
        """Return what the numbers mean, or refuse those that are no temperatures."""
        unit = unit_in_cells or self._unit()
        stated = {name: self._setting(name, unit) for name in _SETTINGS}
        # Without the emissivity, the rest cannot describe the correction that was made.
        is_known = unit != "counts" and 0 < (stated["emissivity"] or 0) <= 1
        return Calibration(unit=unit, settings=Settings(**stated) if is_known else Settings())

    def check_shape(self, shape: tuple[int, int]) -> None:
        """Refuse a matrix that is not of the size that its header states."""
        for key, found, what in zip(("height", "width"), shape, ("rows", "columns"), strict=True):
            stated = next(self._values(f"image ?{key}"), "")
            if stated.isdecimal() and int(stated) != found:
                raise self._sheet.error(
                    f"its header states {stated} {what}, but it holds {found}, so it was cut off "
                    "or edited. Export it again."
                )

    def time(self) -> datetime | None:
        """Return the time of capture, if it is stated and can be read in one way only."""
        keys = r"(?:rec\.?|capture |image )?(?:date(?:[ /&]*time)?|time(?:stamp)?)"
        day, seconds, _ = split_time(" ".join(self._values(keys)))
        dates = possible_dates(day)
        meanings = {dates["dmy"]} if "." in day and "dmy" in dates else set(dates.values())
        if seconds is None or len(meanings) != 1:
            return None
        return datetime.combine(meanings.pop(), time()) + timedelta(seconds=seconds)

    def _values(self, key: str) -> Iterator[str]:
        """Yield what follows each `key`, as in ``key = value`` or ``key:,value``."""
        pattern = re.compile(rf"(?:^|[.:,;\t#] *)(?:{key})\s*[:=,;\t][\s:=,;]*(.+)", re.IGNORECASE)
        return (match[1] for row in self._rows if (match := pattern.search(row)))

    def _unit(self) -> str | None:
        stated = list(self._values(_UNIT_KEY))
        titles = [row for row in self._rows if not re.search("[:=]", row)]
        for text in [*self._values(_CONTENT_KEY), *stated, *titles]:
            if _OTHER_QUANTITY.search(text):
                raise self._sheet.error(
                    f"holds no temperatures: its header says {text[:60]!r}. Export the temperature "
                    "image, not a lock-in amplitude or phase, a difference or a radiance."
                )
        # The unit of a reading, as in "Outdoors 35 °F", counts only where no other is named.
        bare_titles, bare_rows = ([_READING.sub("", t) for t in ts] for ts in (titles, self._rows))
        for texts in (stated, bare_titles, bare_rows, titles, self._rows):
            units = {unit for text in texts for unit in temperature_units(text)}
            if len(units) == 1:
                return units.pop()
            if len(units) > 1:
                raise self._sheet.error(
                    f"its header names both {' and '.join(sorted(units))}, so the unit of the "
                    "pixels is unclear. Delete the title rows, and give the option unit."
                )
            if (texts is stated or texts is bare_titles) and any(map(_COUNTS.search, texts)):
                return "counts"
        return None

    def _setting(self, name: str, matrix_unit: str | None) -> float | None:
        match = re.match(r"(-?\d+(?:[.,]\d+)?)[\s,;]*(.*)", next(self._values(_SETTINGS[name]), ""))
        if not match:
            return None
        value = float(match[1].replace(",", "."))
        if name.startswith("temp_") and (unit := known_unit(match[2] or matrix_unit or "")):
            return round(value * unit.factor + unit.offset, 4)
        if name == "distance_m" and match[2].startswith("f"):
            return value * _FOOT_M
        return 100 * value if name == "humidity_pct" and not match[2] and value <= 1 else value
