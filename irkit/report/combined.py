"""The combined estimate: what would narrow it, what it rests on, and the papers' values."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from irkit.core import Estimate, propagate
from irkit.core.units import pretty_unit
from irkit.report.axes import BLUE, GREY, ORANGE
from irkit.report.blocks import Chapter, Plot, TextTable, expanded
from irkit.study import Results, ZoneResult
from irkit.study.methods.shared.combined import readings_used
from irkit.study.results.details import CombinedEstimate
from irkit.study.scene.scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHOD = (
    "Steady-state thermography. One model of the inner surface and of the instruments is fitted to "
    "all readings, each weighed by its uncertainty. Every pixel's heat flux q then follows from "
    "its own balance of radiation and convection. ψ and χ are the excess over the sound wall of "
    "q / (T_surface + R_si q − T_outdoors), which holds for the standard surface resistances of "
    "ISO 6946. The incidence factor is a zone's flux as a multiple of the sound wall's."
)
_REFERENCES = {
    "mirror": "by the mirror",
    "operative": "by mirror and air",
    "air": "by the air",
    "balance": "by the balance",
}
_PUBLISHED = (
    "The published formulas each use a part of the readings: the mirror (François et al. 2021), "
    "its operative mean with the air, the air (Baldinelli et al. 2018), or a heat balance "
    "(Bienvenido-Huertas et al. 2019). The first three divide by a small temperature difference, "
    "and all take the wall to be in a steady state. In a lived-in room they can be far off."
)
_WORTHWHILE = 0.03  # the least share by which a measurement that is listed narrows the result
_SHOWN_HOURS = 72


def combined_sections(results: Results) -> list[Chapter]:
    """Return the sections of a combined estimate; nothing for another reference."""
    found = results.details.get("combined")
    if found is None or results.scene is None:
        return []
    losses = {name: (zone, zone.loss) for name, zone in results.zones.items() if zone.loss}
    advice = [block for name, each in losses.items() for block in _advice(name, *each)]
    room: list[str | TextTable | Plot] = [
        f"The fit used {_listed(readings_used(found, results.scene))}.",
        TextTable((), _room(found, results.scene)),
    ]
    if found.lag is not None and found.has_difference:
        room.append(Plot(lambda ax: _plot_weather(found, ax), _WEATHER, (10, 2.6)))
    return [
        Chapter("What would narrow the result", advice),
        Chapter("The room, as all readings show it", room),
        Chapter("Beside the papers' formulas", _published(losses)),
    ]


def _advice(name: str, zone: ZoneResult, loss: Estimate) -> list[str | TextTable]:
    useful = [each for each in zone.facts["advice"] if each["u"] < (1 - _WORTHWHILE) * loss.u]
    symbol, unit = "ψ" if zone.kind == "linear" else "χ", pretty_unit(loss.unit)
    if not useful:
        return [f"{name}: no single further measurement would narrow {symbol} much."]

    def interval(u: float) -> str:
        return "± " + Estimate(loss.value, "", {"": u}).rounded()[1]

    best, *others = useful
    sentence = (
        f"{name}: {best['measurement']} would narrow {symbol} most, from {interval(loss.u)} to "
        f"about {interval(best['u'])} {unit}, or by {1 - best['u'] / loss.u:.0%}."
    )
    rest = [f"{each['measurement']} ({1 - each['u'] / loss.u:.0%})" for each in others]
    return [sentence + f" Next would come {_listed(rest)}." if rest else sentence]


def _room(found: CombinedEstimate, scene: Scene) -> list[tuple[str, str]]:
    room = found.room
    sound = scene.sound_level(scene.temperature)
    h = "W/(m2 K)"
    facts = {
        "Sound wall's surface": room.temp_sound,
        "The temperature map reads above that by": propagate(
            np.subtract, sound, room.temp_sound, unit="K"
        ),
        "Air minus the room's surfaces": propagate(
            np.subtract, room.temp_air, room.temp_radiant, unit="K"
        ),
        f"Convection on the sound wall, {room.convection}": room.estimate(
            lambda exposure, temp: exposure.convective(temp), unit=h
        ),
        "Radiation on the sound wall": room.estimate(
            lambda exposure, temp: exposure.radiative(temp), unit=h
        ),
        "The wall warms with height by": found.warming if found.warming.budget else None,
    }
    rows = [(name, expanded(each)) for name, each in facts.items() if each]
    if found.lag is not None:
        least, most = map(found.lag.delay, (0.025, 0.975))
        rows.append(("The sound wall lags the weather by", f"{least:.0f} to {most:.0f} h"))
    return rows


_WEATHER = (
    "The outdoor temperature before the pictures, and as it reaches the room through the sound "
    "wall. Where it was not logged it is that of usual weather, with its uncertainty (k = 2)."
)


def _plot_weather(found: CombinedEstimate, ax: Axes) -> None:
    if (lag := found.lag) is None:
        return
    air, now = lag.outdoors, found.room.temp_out.value
    hours = air.hours - air.hours[air.pictures > 0][-1]
    shown = (hours >= -_SHOWN_HOURS) & (hours <= 0)
    mean, spread = now + air.mean[shown], 2 * np.sqrt(np.abs(np.diag(air.covariance)))[shown]
    ax.fill_between(hours[shown], mean - spread, mean + spread, color=BLUE, alpha=0.15, linewidth=0)
    ax.plot(hours[shown], mean, color=BLUE, label="outdoors")
    through = now + air.lagged(lag.delay())[shown]
    ax.plot(hours[shown], through, color=ORANGE, label="through the wall")
    ax.plot(0, now, "o", color=GREY, clip_on=False)
    ax.set(xlabel="Time from the pictures [h]", ylabel="Temperature [°C]", xlim=(-_SHOWN_HOURS, 0))
    ax.set_xticks(np.arange(-_SHOWN_HOURS, 1, 12))
    ax.ticklabel_format(useOffset=False)
    ax.legend(fontsize="small", frameon=False, ncols=2, loc="lower left", bbox_to_anchor=(0, 1))


def _published(losses: dict[str, tuple[ZoneResult, Estimate]]) -> list[str | TextTable]:
    names = [n for n in _REFERENCES if any(n in zone.references for zone, _ in losses.values())]
    rows = [
        [
            name,
            *(expanded(each, unit=False) for each in (loss, *map(zone.references.get, names))),
            pretty_unit(loss.unit),
        ]
        for name, (zone, loss) in losses.items()
        if zone.references
    ]
    header = ["Bridge", "combined", *(_REFERENCES[name] for name in names), "unit"]
    return [_PUBLISHED, TextTable(header, rows)] if names else []


def _listed(items: list[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]
