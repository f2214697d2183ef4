"""The library speaks of a study file's tables and keys; the panel, of its steps and fields."""

import re

from irkit.study import ZoneResult

ROLE_LABELS = {
    "air_in": "Indoor air",
    "air_out": "Outdoor air",
    "surface_in": "Inner surface",
    "surface_out": "Outer surface",
    "flux_in": "Inner heat flux",
    "flux_out": "Outer heat flux",
    "mirror": "Mirror's probe",
    "reflected": "Reflected",
    "humidity_in": "Indoor humidity",
    "wind": "Wind",
    "rain": "Rain",
    "heating": "Heating",
}
_WORTHWHILE = 0.03  # the least share by which a measurement that is named narrows a result
_UNFINISHED = "give one pose", "not fix the pose", "An edge needs two", "Edges alone give no"
_STEPS = {
    "Open": "title method thermograms",
    "Correct": "camera views faces marks mirror",
    "Sensors": "log conditions h steady outdoor active passive survey building",
    "Pictures": "pictures",
    "Zones": "zones junctions spots boxes excluded included",
    "Save": "report",
}
_ADVICE = {
    r"An edge needs two faces, .*": "Say what each line is.",
    r"An edge with a length_m needs .*": "Only an edge between two faces can have the length.",
    r"Check (each )?at_m( too)?\.": "Check the faces' places, under Correct > Faces.",
    r"For many different pictures, use .*": (
        "For a walk, add a view and take its scale from marks. For different places, choose the "
        "method Building."
    ),
    r"add one of \[\[probes\]\]": "list a contact probe in the study file",
    r"add the unit to its heading, as in 'T \[(°F|K)\]'(, or convert it)?": (
        "type it as “68 F”, or give a column's unit in its heading"
    ),
    r"\[log\]: .*? (?:as reference|\[mirror\]) needs (\w+)\..*": (
        r"To measure bridges, give \1 under Sensors."
    ),
    r"Give scale and unit, such as .*": (
        "Set “Numbers are in” and “Multiply them by”: often kelvin, and 0.01 or 0.04."
    ),
    r"Give the unit \(unit=.*": "Set “Numbers are in”, and “Multiply them by” if they need it.",
    r",? or ask for the counts \(counts=True, --counts\)": "",
    r'give unit="degF" .* confirms': "say so at “Numbers are in”; °C confirms",
    r"Read them separately, or survey each with .*": "Open one at a time.",
    r"([Mm])ark a \[mirror\],? or give reflected in \[conditions\]\.": (
        r"\1ark a mirror, or type “Reflected”, under Correct > Surface."
    ),
    r"\bU in \[wall\]": "the sound wall's U under Sensors",
    r'reference = "(\w+)"(?: in \[steady\])?': r"“Flux is judged from” to \1",
    r"\bouter_layer\b(?: in \[active\])?": "the layer behind the insulation under Sensors > Method",
    r"give (temp_reflected|emissivity) yourself": r"give \1 under Correct > Surface",
    r"give (distance_m|temp_air|humidity_pct) yourself": r"give \1 in the study file",
    r"Name the column there, or give .*? in \[conditions\]\.": "Choose a column or type a value.",
    r"Give U in \[wall\], log a flux, .*": "Give its U, a heat flux or both airs, under Sensors.",
    r"set weather in \[steady\]": "say so under Sensors > Method",
    r"Add a \[\[views\]\] table.*?\.(?=$| )": "Give the scale under Correct > Views.",
    r"Give it in \[wall\]\.": "Give it under Correct.",
    r"`irkit detect` proposes zones\.": "Draw one, or press Detect.",
    r'a zone with kind = "sound"': "a zone of sound wall",
    r"Check (rect|polygon|line)_(m|px) = .*; y runs down\.": "Move it onto the picture.",
    r"give one pose: position_m.*": "give its pixel size, four known points, or the position.",
    r"the \w+ method needs a \[thermograms\] table\. Add one": "open the pictures first",
    r"the \w+ method needs a \[log\] table\. Add one": "choose the logger file under Sensors",
    r"\[\[zones\]\] (?=['\"])": "Zone ",
    r"\[\[views\]\] (?=['\"]|number)": "Correct > Views, view ",
}
_WORDS = {
    **{role: f"“{label}”" for role, label in ROLE_LABELS.items() if "_" in role},
    "[thermograms]": "Open",
    "[camera]": "Correct > Lens",
    "[[views]]": "Correct > Views",
    "[mirror]": "Mirror",
    "[[zones]]": "Zones",
    "[log]": "Sensors",
    "[conditions]": "Sensors",
    "[wall]": "Wall",
    **dict.fromkeys(("[steady]", "[outdoor]", "[active]", "[passive]"), "Sensors > Method"),
    "[h]": "Sensors > h",
    "clock_offset_s": "“Clock offset”",
    "temp_reflected": "the reflected temperature",
    "size_m": "“Wall's size”",
    "focal_px": "the focal length",
    "pixel_m": "the pixel size",
    "points_m": "the wall points",
    "points_px": "the clicked points",
    "position_m": "the position",
    "length_m": "“Length”",
    "heating_start": "“Heating began”",
}
# Quoted names and parts of paths are the user's, and stay as they are.
_WORD = re.compile(
    rf"(?<!\w)'[^']*'|(?<![\w/\\\[])({'|'.join(map(re.escape, _WORDS))})(?![\w/\\\]]|\.\w)"
)


def plain(message: str) -> str:
    """Return one of the library's messages in the panel's terms.

    >>> plain("a/study.toml: [log]: this method needs air_in. Name the column there, "
    ...       "or give air_in in [conditions].")
    'Sensors: this method needs “Indoor air”. Choose a column or type a value.'
    """
    message = re.sub(r"^.*?\.toml: (?!(is|has|there|cannot) )", "", message)
    for pattern, advice in _ADVICE.items():
        message = re.sub(pattern, advice, message)
    message = _WORD.sub(lambda word: _WORDS.get(word[1], word[0]), message)
    # One letter is a symbol, such as h.
    return message[:1].upper() + message[1:] if re.match("[a-z]{2,} |a ", message) else message


def is_to_do(message: str) -> bool:
    """Tell whether an error only means that a view is not yet finished."""
    return any(words in message for words in _UNFINISHED)


def where_changed(before: dict[str, object], after: dict[str, object]) -> str:
    """Say where in the panel two states of a study differ.

    >>> where_changed({"conditions": {"air_in": 20}}, {})
    'under Sensors'
    """
    changed = {key for key in before | after if before.get(key) != after.get(key)}
    steps = [step for step, tables in _STEPS.items() if changed & set(tables.split())]
    return f"under {' and '.join(steps)}" if steps else "to the study"


def in_a_building(message: str) -> str:
    """Return such a message for a building, whose panel has no Correct step.

    >>> in_a_building("An emissivity of 0.9 was assumed. Give it under Correct.")
    'An emissivity of 0.9 was assumed. Give it under Sensors > Method.'
    """
    message = message.replace("Mark a mirror, or type", "Type").replace("mark a mirror, or ", "")
    message = message.replace("“Reflected”, under Correct > Surface", "“Reflected” under Sensors")
    message = message.replace("No side is given", "“Taken from” is not set")
    return re.sub(r"under Correct(?: > Surface)?\b", "under Sensors > Method", message)


def grounds(zone: ZoneResult) -> str:
    """Say which readings a combined estimate used, and which others would narrow it."""
    if "used" not in zone.facts or zone.loss is None:
        return ""
    gains = [(each["measurement"], 1 - each["u"] / zone.loss.u) for each in zone.facts["advice"]]
    useful = [f"{what} (by {gain:.0%})" for what, gain in gains if gain > _WORTHWHILE][:2]
    advice = f"To narrow it, add {' or '.join(useful)}." if useful else "Little would narrow it."
    return f"It rests on {', '.join(zone.facts['used'])}. {advice}"


def names_in(passed_over: str) -> set[str]:
    """Return the files that a warning of skipped files lists.

    >>> sorted(names_in("Passed over, as not thermograms: log.csv, times.csv."))
    ['log.csv', 'times.csv']
    """
    return set(passed_over.partition(": ")[2].removesuffix(".").split(", "))
