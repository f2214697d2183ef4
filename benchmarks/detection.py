"""How often detection finds planted bridges, how well it places them, and what it invents."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import irkit
from irkit.geometry import axes_of
from irkit.imaging import detect_bridges
from irkit.simulate import (
    Campaign,
    materials,
    outdoor_campaign,
    pillar_campaign,
    samples,
    steady_campaign,
)
from irkit.study import Scene, load_study
from irkit.study.methods.survey import propose_zones
from tests.imaging.scenes import hard_plain_wall, plain_wall, planted_wall

WALLS = 100


def planted(contrast: float) -> str:
    lines, points, false = [], [], 0
    for seed in range(WALLS):
        signed = contrast * (-1) ** seed
        wall, point, along_deg, centre = planted_wall(seed, signed)
        for found in detect_bridges(wall).bridges:
            ratio = found.contrast.value / signed
            if found.along_deg is None:
                errors, miss, turn = points, np.linalg.norm(found.centre - centre), 0.0
            else:
                errors, miss = lines, abs((found.centre - point) @ axes_of(along_deg)[1])
                turn = abs((found.along_deg - along_deg + 90) % 180 - 90)
            if miss < 5 and turn < 5 and ratio > 0 and seed not in [each[0] for each in errors]:
                covered = abs(found.contrast.value - signed) < 2 * found.contrast.u
                errors.append((seed, miss, turn, ratio, covered))
            else:
                false += 1
    line, spot = (np.median(errors, axis=0) for errors in (lines, points))
    return (
        f"| {contrast} | {len(lines)} | {len(points)} | {false} | {line[1]:.2f} | {line[2]:.2f} "
        f"| {spot[1]:.2f} | {line[3]:.2f} | {spot[3]:.2f} "
        f"| {100 * np.mean([each[4] for each in lines + points]):.0f} |"
    )


def walls() -> Iterator[tuple[str, Campaign]]:
    yield "lined block, two views", steady_campaign(samples.LINED_BLOCK)
    yield "timber frame, two views", steady_campaign(samples.TIMBER_FRAME)
    yield "concrete frame, two views", steady_campaign(samples.CONCRETE_FRAME)
    yield "steel panel, outdoors", outdoor_campaign(samples.STEEL_PANEL)
    pillar, bolt = samples.PILLAR_AND_BOLT.bridges
    for name, material in (("timber", materials.TIMBER), ("concrete", materials.CONCRETE)):
        for width_m in (0.06, 0.12, 0.3):
            member = replace(pillar, x_m=0.5, width_m=width_m, material=material)
            wall = replace(samples.PILLAR_AND_BOLT, bridges=(member, bolt))
            yield f"{name} pillar of {width_m} m, and bolt", pillar_campaign(wall)


def measured(name: str, campaign: Campaign) -> str:
    """Remove a simulated study's bridges, and measure those that detection proposes."""
    with TemporaryDirectory() as folder:
        study = load_study(campaign.save(Path(folder)))
        drawn = Scene(study)
        sound = [zone for zone in study.zones if zone.kind == "sound"]
        proposed = propose_zones(drawn.with_zones(sound))
        results = irkit.run(study.model_copy(update={"zones": [*sound, *proposed]}))
    errors, edges = [], []
    for zone in drawn.bridges:
        truth, key = campaign.truth["zones"][zone.name], "psi" if zone.kind == "linear" else "chi"
        for found in results.zones.values():
            if found.kind == zone.kind and abs(found.region.centre - zone.region.centre)[0] < 0.1:
                errors.append(f"{100 * (found.estimates[key].value / truth[key] - 1):+.1f}")
                if found.edges_m and "edges_m" in truth:
                    edges.append(
                        f"{1e3 * abs(np.subtract(found.edges_m, truth['edges_m'])).max():.0f}"
                    )
    counts = f"{len(errors)} of {len(drawn.bridges)} | {len(proposed) - len(errors)}"
    return f"| {name} | {counts} | {', '.join(errors)} | {', '.join(edges) or '–'} |"


def main() -> None:
    print(
        f"| contrast, K | studs found of {WALLS} | bolts found of {WALLS} | false "
        "| stud's place, px | stud's angle, ° | bolt's place, px "
        "| stud's contrast ÷ true | bolt's contrast ÷ true | within 2 u, % |"
    )
    print("| --- " * 10 + "|")
    for contrast in (2.0, 0.5, 0.25, 0.15):
        print(planted(contrast))
    for name, make in (("plain", plain_wall), ("poor camera", hard_plain_wall)):
        alarms = sum(bool(detect_bridges(make(seed)).bridges) for seed in range(3 * WALLS))
        print(f"\nWalls with no bridge ({name}): a finding on {alarms} of {3 * WALLS}.")
    print("\n| wall | found | false | error of ψ or χ, % | worse edge's error, mm |")
    print("| --- " * 5 + "|")
    for name, campaign in walls():
        print(measured(name, campaign))
    wall = planted_wall(0, -1, (480, 640))[0]
    start = time.process_time()
    for _ in range(10):
        detect_bridges(wall, cold=True)
    print(f"\n640 × 480: {100 * (time.process_time() - start):.0f} ms of CPU.")


if __name__ == "__main__":
    main()
