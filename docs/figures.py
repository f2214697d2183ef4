"""Draw the figures of the methods' pages: ``python -m docs.figures [PAGE...]``."""

import io
import re
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import irkit
from irkit.core import Estimate
from irkit.geometry import Grid, Lens, Pose, Rectifier, Region, View

DOCS = Path(__file__).parent
HOUR = 3600
BLUE, ORANGE, GREY = "#1f6fb2", "#d95f02", "#777777"


def worked_example():
    """Run the picture and the study that the steady method's page prints."""
    page = (DOCS / "methods" / "steady.md").read_text("utf-8")
    script, study = (
        re.search(rf"```{kind}\n(.*?)```", page, re.S)[1] for kind in ("python", "toml")
    )
    with TemporaryDirectory() as folder, chdir(folder):
        exec(script, {})
        Path("study.toml").write_text(study, "utf-8")
        return irkit.run("study.toml")


def steady(figure):
    results = worked_example()
    cold, extra, lines = figure.subplots(1, 3)
    temps, flux = (results.maps[name] for name in ("temperature", "flux"))
    x, T, q = temps.grid.x[25:75], temps.values[20, 25:75], flux.values[20, 25:75]
    u = irkit.bridges.local_transmittance(q, T, 0.0)
    cold.step(x, T, BLUE, where="mid")
    cold.set(xlabel="x, m", ylabel="Surface temperature, °C")
    extra.step(x, u, BLUE, where="mid")
    extra.fill_between(x, u[0], u, step="mid", color=BLUE, alpha=0.25)
    extra.text(0.5, 0.6, "ψ", ha="center", size=14)
    extra.set(xlabel="x, m", ylabel="Transmittance u, W/(m² K)")
    budget = sorted(results.zones["stud"].psi.budget.items(), key=lambda line: abs(line[1]))[-7:]
    lines.barh([name for name, _ in budget], [1000 * abs(u) for _, u in budget], color=BLUE)
    lines.set(xlabel="Largest lines, mW/(m K)")


def junctions(figure):
    with TemporaryDirectory() as folder:
        results = irkit.run(irkit.simulate.make_demo(folder, kind="junction"))
        left, right = figure.subplots(1, 2)
        irkit.report.plot_map(results, "temperature", ax=left)
        (junction,) = (zone for zone in results.zones.values() if zone.kind == "linear")
        irkit.report.plot_junction_profile(junction, ax=right)


def pictures(figure):
    lens, shape = Lens("brown", (260, 260), (159.5, 119.5), (-0.25, 0.06)), (240, 320)
    view = View(lens, Pose.from_angles([0.2, 1.0, 2.6], yaw_deg=25))
    x, y = view.to_wall(Grid.of_pixels(shape).points()).transpose(2, 0, 1)
    studs = np.exp(-(((x % 0.6 - 0.3) / 0.05) ** 2))
    frame = np.where((abs(x - 1.5) < 1.5) & (abs(y - 1) < 1), 19 - 1.5 * studs, 20)
    grid = Grid((220, 320), 0.01, (-0.1, -0.1))
    left, right = figure.subplots(1, 2)
    left.imshow(frame, cmap="inferno", vmin=17, vmax=20.5)
    left.set(title="As the camera sees it", xlabel="Pixels")
    flat = Rectifier(view, grid, shape)(frame)
    shown = right.imshow(flat, cmap="inferno", vmin=17, vmax=20.5, extent=grid.extent)
    right.set(title="On the wall plane", xlabel="Metres")
    figure.colorbar(shown, label="°C")


def facade(figure):
    lens, ax = Lens("brown", (400, 400), (159.5, 119.5)), figure.subplots()
    rim = Region.rectangle([0, 0, 319, 239]).vertices
    ax.fill(*Region.rectangle([0, 0, 11, 2.6]).vertices.T, color="#dddddd", label="Wall")
    turns = np.random.default_rng(3).normal(0, [2, 1.5, 2], (7, 3))
    for number, (x, turn) in enumerate(zip(np.linspace(1, 10, 7), turns, strict=True)):
        corners = View(lens, Pose.from_angles([x, 1.3, 4.6], *turn)).to_wall(rim)
        ax.fill(*corners.T, facecolor=(BLUE, 0.1), edgecolor=BLUE, label="Picture" * (not number))
    ax.plot([0.4, 0.4, 10.6, 10.6], [0.4, 2.2] * 2, "s", color=ORANGE, label="Control mark")
    ax.plot(5.5, 1.3, "o", color="black", label="Check mark")
    ax.set(aspect="equal", xlabel="x, m", ylabel="y, m", ylim=(3.4, -0.8))
    figure.legend(loc="outside upper center", ncols=4, frameon=False)


def active(figure):
    Layer, h, time = irkit.inverse.QuadrupoleLayer, 9.6, np.arange(-HOUR, 6 * HOUR, 60.0)
    room = 15 + 14 * (1 - np.exp(-np.maximum(time, 0) / HOUR))
    left, right = figure.subplots(1, 2)
    left.plot(time / HOUR, room, GREY, label="Room")
    for R, colour in ((3.0, BLUE), (1.0, ORANGE)):
        wall = [Layer(1 / h, 0), Layer(0.05, 420), Layer(R, 30), Layer(0.28, 703)]
        flux = irkit.inverse.surface_fluxes(wall, time, room, 15.0)[0]
        left.plot(time / HOUR, room - flux / h, colour, label=f"Wall, R = {R:g} m² K/W")
        right.plot(time / HOUR, flux, colour)
    left.set(xlabel="Hours of heating", ylabel="Temperature, °C")
    right.set(xlabel="Hours of heating", ylabel="Heat flux into the wall, W/m²")
    left.legend(frameon=False)


def walls(figure):
    time, R = np.arange(0, 8 * 24 * HOUR, 1800.0), 0.5
    days = time / (24 * HOUR) - 2
    inner, outer = 20 - 0.5 * days, 4 - 1.2 * days + 4 * np.sin(2 * np.pi * days)
    wall = [irkit.inverse.QuadrupoleLayer(R, 1100)]
    flux, logged = irkit.inverse.surface_fluxes(wall, time, inner, outer)[0], days >= 0
    series = {"temp_surface_in": inner, "temp_surface_out": outer, "flux_in": flux}
    record = irkit.walls.make_record(time[logged], **{k: v[logged] for k, v in series.items()})
    left, right = figure.subplots(1, 2)
    left.plot(days[logged], (inner - outer)[logged] / R, GREY, label="ΔT / R")
    left.plot(days[logged], flux[logged], BLUE, label="Measured")
    left.set(xlabel="Days", ylabel="Heat flux, W/m²")
    factors = irkit.walls.storage_factors([irkit.walls.Layer(0.4, 0.8, 1100**2 / 0.8)])
    average, stored = irkit.walls.average(record), irkit.walls.storage(record, factors, taper=True)
    for found, colour, name in ((average, BLUE, "Average"), (stored, ORANGE, "Storage, tapered")):
        right.plot(found.running[0] / (24 * HOUR) - 2, found.running[1], colour, label=name)
    right.axhline(1 / (R + 0.17), color=GREY, ls="--", label="True", zorder=0)
    right.set(xlabel="Days", ylabel="U so far, W/(m² K)")
    left.legend(frameon=False)
    right.legend(frameon=False)


def outdoor(figure):
    left, right = figure.subplots(1, 2)
    x, winds = np.linspace(0, 1.2, 200), np.linspace(0.3, 8, 80)

    def exposure(law, wind):
        return irkit.surface.BoundaryCondition(
            "outside", 0.0, convection=law, wind=wind, length_m=1.5
        )

    flux = exposure("jurges", 1.6).flux(0.7 + 4 * np.exp(-(((x - 0.6) / 0.08) ** 2)))
    left.plot(x, flux, BLUE)
    left.fill_between(x, flux[0], flux, color=BLUE, alpha=0.25)
    left.text(0.6, 20, "ψ ΔT", ha="center")
    left.set(xlabel="x, m", ylabel="Heat flux, W/m²", ylim=0)
    for law, colour in (("jurges", BLUE), ("turbulent", ORANGE), ("iso6946", GREY)):
        right.plot(winds, [exposure(law, wind).h(0.7) for wind in winds], colour, label=law)
    right.set(xlabel="Wind, m/s", ylabel="h, W/(m² K)", ylim=0)
    right.legend(frameon=False)


def surface_coefficient(figure):
    time = np.arange(0, 1800, 15.0)
    meter = 19 + time / HOUR + 0.3 * np.sin(2 * np.pi * time / 300)
    flux = 8.5 * (20 + 3 * time / HOUR - meter) + np.random.default_rng(0).normal(0, 0.3, time.size)
    upper, lower = figure.subplots(2, sharex=True)
    upper.plot(time / 60, meter, BLUE)
    upper.set(ylabel="Meter, °C", title=f"h = {irkit.surface.h_harmonic(time, meter, flux).h}")
    lower.plot(time / 60, flux, ORANGE)
    lower.set(xlabel="Minutes", ylabel="Flux, W/m²")


def imaging(figure):
    grid = Grid((160, 240), step=0.005)
    x, y = np.meshgrid(grid.x, grid.y)
    wall = 18 + y + np.tanh((abs(x - 0.35) - 0.06) / 0.02)
    wall -= np.exp(-((x - 0.9) ** 2 + (y - 0.4) ** 2) / 0.001)
    found = irkit.imaging.detect_bridges(wall, grid)
    left, right = figure.subplots(1, 2)
    figure.colorbar(left.imshow(wall, cmap="inferno", extent=grid.extent), label="°C")
    for zone in (*(each.zone for each in found.bridges), found.sound):
        left.fill(*zone.vertices.T, fill=False, edgecolor="cyan")
    left.set(title="The zones that detection proposes", xlabel="Metres")
    histogram = irkit.imaging.find_boundary(wall, grid, found.bridges[0].zone).histogram
    right.plot(histogram.temperature, histogram.smoothed, BLUE)
    right.axvline(histogram.threshold, color=ORANGE, label="Threshold")
    right.set(title="The pillar's zone", xlabel="°C", ylabel="Share of pixels, 1/K")
    right.legend(frameon=False)


def building(figure):
    ax, colours = figure.subplots(), {"fail": ORANGE, "unclear": GREY, "pass": BLUE}
    cases = [(0.58, 1.0), (0.70, 1.0), (0.70, 0.2), (0.81, 1.0), (0.81, 0.2), (0.90, 1.0)]
    for row, (f_Rsi, u_kelvin) in enumerate(cases):
        factor = Estimate(f_Rsi, "1", {"temperature": u_kelvin / 20})
        verdict = irkit.surface.verdict(factor)
        ax.errorbar(f_Rsi, row, xerr=2 * factor.u, fmt="o", color=colours[verdict], capsize=3)
        ax.text(1.03, row, verdict, va="center", color=colours[verdict])
    ax.axvline(0.75, color="black", ls="--")
    labels = [f"{20 * f:.1f} ± {2 * u:.1f} °C" for f, u in cases]
    ax.set_yticks(range(len(cases)), labels)
    ax.set(xlim=(0.45, 1.1), xlabel="f_Rsi, with 20 °C indoors and 0 °C outdoors")
    ax.set(ylabel="Coldest point")


def simulation(figure):
    page = (DOCS / "methods" / "simulation.md").read_text("utf-8")
    with TemporaryDirectory() as folder:
        file = Path(folder, "corner.toml")
        file.write_text(re.search(r"```toml\n(.*?)```", page, re.S)[1], "utf-8")
        found = irkit.sections.run_section(file)
    left, right = figure.subplots(1, 2)
    irkit.report.plot_materials(found.section, ax=left)
    irkit.report.plot_section(found, ax=right)


FIGURES = {
    draw.__name__.replace("_", "-"): draw
    for draw in (
        *(steady, junctions, pictures, facade, active, walls),
        *(outdoor, surface_coefficient, imaging, building, simulation),
    )
}

if __name__ == "__main__":
    for page in sys.argv[1:] or FIGURES:
        FIGURES[page](figure := Figure((9.5, 3.1), layout="constrained"))
        figure.savefig(drawn := io.BytesIO(), dpi=90)
        # With a palette, a file takes a third of the room.
        small = Image.open(drawn).convert("RGB").quantize(128, dither=Image.Dither.NONE)
        small.save(DOCS / "images" / f"{page}.png", optimize=True)
