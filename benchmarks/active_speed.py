"""How fast the active method fits four zones against plain SciPy, a map, and a whole study."""

import tempfile
import time
from functools import partial

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import fftconvolve

import irkit
from benchmarks.measure import header, median_ms, row
from irkit.core import Estimate
from irkit.inverse import QuadrupoleLayer, ZoneSeries, fit_map, fit_series, surface_fluxes
from irkit.simulate import active_campaign
from irkit.study.methods.active import fit_options

_H, _STEP_S = 9.6, 15.0
_OUTER = QuadrupoleLayer(0.28, 703)
# R and b of the insulation, on the sound wall and in three zones.
_ZONES = {"sound": (3.12, 21), "1": (2.33, 45), "2": (2.0, 55), "3": (0.8, 60)}


def simulated() -> ZoneSeries:
    """Return one hour of rest and seven of heating, logged every 15 s."""
    random, seconds = np.random.default_rng(0), np.arange(-3600, 7 * 3600, _STEP_S)
    since = np.maximum(seconds, 0)
    room = 15 - 7 * np.expm1(-since / 900) - 9 * np.expm1(-since / 12600)
    film, lining = QuadrupoleLayer(1 / _H, 0), QuadrupoleLayer(0.05, 420)
    fluxes = {
        name: surface_fluxes(
            [film, lining, QuadrupoleLayer(*insulation), _OUTER], seconds, room, 5
        )[0]
        for name, insulation in _ZONES.items()
    }
    sound = fluxes.pop("sound")
    return ZoneSeries(
        time=seconds,
        temp_surface=random.normal(room - sound / _H, 0.01),
        flux_in=random.normal(sound, 0.4),
        temp_surface_out=np.full(seconds.size, 5.0),
        contrasts={name: random.normal((sound - q) / _H, 0.003) for name, q in fluxes.items()},
        h=Estimate(_H, "W/(m2 K)", {"h meter": 0.3}),
    )


def plain_fit(series: ZoneSeries) -> list[float]:
    """Return each zone's R by `least_squares`, as a careful script would find it.

    The ramp response comes from a fixed Talbot contour of 8 points, and is convolved by FFT.
    """
    heated = series.time >= 0
    ages, angles = series.time[heated][1:, None], np.arange(1, 8) * np.pi / 8
    cotangents = 1 / np.tan(angles)
    nodes = 3.2 * np.append(1, angles * (cotangents + 1j))
    slopes = np.append(0.5, 1 + 1j * (angles + (angles * cotangents - 1) * cotangents))
    p, weights = nodes / ages, 0.4 * np.exp(nodes) * slopes / ages

    def residuals(logs: np.ndarray, bends: np.ndarray, rise: np.ndarray) -> np.ndarray:
        admittance = np.inf
        for R, b in [(_OUTER.resistance, _OUTER.effusivity), np.exp(logs[2:]), np.exp(logs[:2])]:
            k = b * np.sqrt(p)
            tanh, ratio = np.tanh(R * k), k / admittance
            admittance = k * (1 + ratio * tanh) / (ratio + tanh)
        ramp = (weights * admittance / p**2).real.sum(axis=1)
        return (fftconvolve(bends, ramp)[: ramp.size] - rise[1:])[40:]

    pairs = [(series.temp_surface, series.flux_in)]
    pairs += [(series.zone_temperature(name), series.zone_flux(name)) for name in series.contrasts]
    found = []
    for temperature, flux in pairs:
        bends = np.diff(np.diff(temperature[heated]) / _STEP_S, prepend=0)
        inputs = bends, flux[heated] - flux[~heated].mean()
        logs = least_squares(residuals, np.log([0.05, 500, 2, 40]), args=inputs).x
        found.append(np.exp(logs[::2]).sum() + _OUTER.resistance)
    return found


def main() -> None:
    series = simulated()
    header(["fit", "s", "ratio", *(f"R of zone {name}" for name in _ZONES)])
    row("truth", "", "", *(f"{0.05 + R + _OUTER.resistance:.3f}" for R, _ in _ZONES.values()))
    (baseline,) = median_ms(partial(plain_fit, series), rounds=3)
    row("`least_squares`", f"{baseline / 1e3:.2f}", "", *(f"{R:.3f}" for R in plain_fit(series)))
    for model in ("equivalent", "strip"):
        work = partial(fit_series, series, outer_layer=_OUTER, zone_model=model)
        fit, (own,) = work(), median_ms(work)
        found = (f"{zone.estimates['R'].value:.3f}" for zone in (fit.sound, *fit.zones.values()))
        row(f"irkit, {model}", f"{own / 1e3:.3f}", f"{baseline / own:.0f}×", *found)

    random, moments = np.random.default_rng(1), np.s_[160::50]
    shares = random.uniform(0, 1, (100, 100))
    contrasts = random.normal(series.contrasts["3"][moments, None, None] * shares, 0.02)
    start = time.perf_counter()
    _, U = fit_map(fit, series.time[moments], contrasts)
    print(
        f"\n100 × 100 map: {time.perf_counter() - start:.1f} s, {np.isfinite(U).mean():.1%} fitted"
    )

    with tempfile.TemporaryDirectory() as folder:
        study = active_campaign().save(folder)
        start = time.process_time()
        results = irkit.run(study)
        analysed = time.process_time()
        results.save(f"{folder}/results")
        whole = time.process_time() - start
    print(f"A whole study: {whole:.1f} s of CPU time, {analysed - start:.1f} s before the report")
    filmed, options = results.details["fit"].series, fit_options(results.scene.study)
    (sections,) = median_ms(partial(fit_series, filmed, **options), rounds=3)
    print(f"Its four-zone fit, with the sections of three profiles: {sections / 1e3:.2f} s")


if __name__ == "__main__":
    main()
