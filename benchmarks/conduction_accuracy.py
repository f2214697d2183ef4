"""The conduction solver against ISO 10211, a published panel and closed forms."""

import math

import numpy as np

from irkit.simulate import Flank, Wall, rate_section, samples, solve_steady
from tests.simulate import references as known


def steady_cases() -> dict[str, str]:
    column = solve_steady(known.COLUMN, {"warm": 20, "cold": 0}).at(known.COLUMN_POINTS)
    roof = solve_steady(known.ROOF, {"inside": 20, "outside": 0})
    corner = rate_section(known.CORNER, flanks=[Flank(1, x_m=1.2), Flank(1, y_m=1.2)])
    worst = {
        "ISO 10211 case 1, against the table": column - known.COLUMN_TABLE,
        "ISO 10211 case 1, against the series": column - known.column_series(),
        "ISO 10211 case 2, temperatures": roof.at(known.ROOF_POINTS) - known.ROOF_TABLE,
    }
    return {name: f"within {abs(errors).max():.3f} K" for name, errors in worst.items()} | {
        "ISO 10211 case 2, heat flow": f"{roof.surfaces['inside'].heat_flow:.3f} W/m",
        "panel with two posts": f"ψ = {rate_section(known.TWO_POSTS).psi}",
        "panel with one post": f"ψ = {rate_section(known.panel(0.75)).psi}",
        "corner with held faces": f"ψ = {corner.psi}",
    }


def transient_cases() -> dict[str, str]:
    time = np.linspace(0, 40_000, 201)
    flux = Wall((known.SLAB,)).response(time, time, 0, h_in=math.inf, h_out=math.inf).flux_in
    ramp = abs(flux[1:] / known.slab_ramp_fluxes(time[1:])[0] - 1).max()

    time = np.arange(0, 20 * 86400, 600.0)
    wave = np.exp(2j * np.pi * time / 86400)
    flux = samples.CAVITY_WALL.response(time, wave.imag, 0, h_in=8, h_out=20).flux_in
    exact = known.periodic_flux(samples.CAVITY_WALL, 86400, 8, 20)
    daily = abs(flux - (exact * wave).imag)[-144:].max() / abs(exact)
    return {"slab under a ramp": f"within {ramp:.3%}", "daily wave": f"within {daily:.3%}"}


def main() -> None:
    print("| case | irkit |\n| --- | --- |")
    for name, outcome in (steady_cases() | transient_cases()).items():
        print(f"| {name} | {outcome} |")


if __name__ == "__main__":
    main()
