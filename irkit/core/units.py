"""Units are stored in ASCII and shown with their proper signs."""


def pretty_unit(unit: str) -> str:
    """Return a unit as people write it.

    >>> pretty_unit("W/(m2 K)"), pretty_unit("degC"), pretty_unit("1")
    ('W/(m² K)', '°C', '')
    """
    if unit == "1":
        return ""
    return unit.replace("deg", "°").replace("m2", "m²").replace("m3", "m³")
