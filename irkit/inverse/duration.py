"""The result against the length of the test."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from irkit.core import DataError, Estimate, report_progress
from irkit.inverse.active import ActiveFit, fit_series
from irkit.inverse.checks import SHORTEST_S
from irkit.inverse.members import MEMBERS
from irkit.inverse.profiles import BridgeProfile

_MOST_LENGTHS = 12
_MOST_WITH_SECTIONS = 6  # which take ten times as long
# A result has settled once it stays within the final u, and its own u is at most this much more.
_WIDER = 1.25


def fit_durations(fit: ActiveFit) -> dict[float, ActiveFit]:
    """Return the fit that each shorter heating would have given.

    Each uses nothing logged later, except h and which rare kinds of member to try. Lengths that
    cannot identify R are left out, and the last is `fit` itself.

    Parameters
    ----------
    fit : ActiveFit
        Of the whole test, from :func:`fit_series`.

    Returns
    -------
    dict of float to ActiveFit
        By the length of the heating, from an hour upwards. [s]
    """
    series, fits = fit.series, {}
    whole = series.heating_end - series.heating_start
    most = _MOST_WITH_SECTIONS if any(z.section for z in fit.zones.values()) else _MOST_LENGTHS
    step = SHORTEST_S / 2 * np.ceil(2 * (whole / SHORTEST_S - 1) / most + 1e-9)
    lengths = np.arange(SHORTEST_S, whole - step / 4, step).tolist()
    profiles = {name: _with_fewer_kinds(fit, name) for name in fit.zones if name in series.profiles}
    for done, length in enumerate(lengths, 1):
        with suppress(DataError):
            end = series.heating_start + length + 1e-6
            shorter = replace(series, heating_end=end, scans={}, profiles=profiles)
            fits[length] = fit_series(shorter, **fit._options)
        report_progress("Fitting shorter tests", done, len(lengths))
    return fits | {whole: fit}


def _with_fewer_kinds(fit: ActiveFit, name: str) -> BridgeProfile:
    """Return a zone's profile, to be tried with the usual kinds and those that came near it."""
    profile, section = fit.series.profiles[name], fit.zones[name].section
    if section is None or profile.members:
        return profile
    usual = [each.name for each in MEMBERS[profile.kind] if each.odds >= 1]
    return replace(profile, members=(*usual, *(each.name for each in section.members)))


def sufficient_duration(fits: Mapping[float, ActiveFit]) -> float | None:
    """Return when the heating could have stopped.

    From then on R and each zone's incidence factor stay within one final standard uncertainty of
    their final values, and their own uncertainties are at most a quarter larger.

    Parameters
    ----------
    fits : mapping of float to ActiveFit
        From :func:`fit_durations`.

    Returns
    -------
    float or None
        The shortest such length, or None if the results were still moving. [s]
    """

    def watched(fit: ActiveFit) -> list[Estimate]:
        factors = [zone.estimates["incidence_factor"] for zone in fit.zones.values()]
        return [fit.sound.estimates["R"], *factors]

    whole, *shorter = sorted(fits, reverse=True)
    enough = None
    for length in shorter:
        pairs = zip(watched(fits[length]), watched(fits[whole]), strict=True)
        if any(abs(a.value - b.value) > b.u or a.u > _WIDER * b.u for a, b in pairs):
            break
        enough = length
    return enough
