"""How often detection finds planted bridges, how well it places them, and what it invents."""

import time

import numpy as np

from irkit.geometry import axes_of
from irkit.imaging import detect_bridges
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
                errors.append((seed, miss, turn, ratio))
            else:
                false += 1
    line, spot = (np.median(errors, axis=0) for errors in (lines, points))
    return (
        f"| {contrast} | {len(lines)} | {len(points)} | {false} | {line[1]:.2f} | {line[2]:.2f} "
        f"| {spot[1]:.2f} | {line[3]:.2f} | {spot[3]:.2f} |"
    )


def main() -> None:
    print(
        f"| contrast, K | studs found of {WALLS} | bolts found of {WALLS} | false "
        "| stud's place, px | stud's angle, ° | bolt's place, px "
        "| stud's contrast ÷ true | bolt's contrast ÷ true |"
    )
    print("| --- " * 9 + "|")
    for contrast in (2.0, 0.5, 0.25, 0.15):
        print(planted(contrast))
    for name, make in (("plain", plain_wall), ("poor camera", hard_plain_wall)):
        alarms = sum(bool(detect_bridges(make(seed)).bridges) for seed in range(3 * WALLS))
        print(f"\nWalls with no bridge ({name}): a finding on {alarms} of {3 * WALLS}.")
    wall = planted_wall(0, -1, (480, 640))[0]
    start = time.process_time()
    for _ in range(10):
        detect_bridges(wall, cold=True)
    print(f"\n640 × 480: {100 * (time.process_time() - start):.0f} ms of CPU.")


if __name__ == "__main__":
    main()
