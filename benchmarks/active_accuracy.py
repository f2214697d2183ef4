"""Bias, spread and coverage of the active method, over simulated tests of random walls.

Each test is a whole campaign, from two-dimensional conduction through the camera to `irkit.run`.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import irkit
from irkit.core import IrkitError, Uncertainty
from irkit.simulate import (
    Bridge,
    Camera,
    Material,
    MaterialLayer,
    Wall,
    Weather,
    active_campaign,
    materials as made_of,
)

_MASONRY = made_of.BRICK, made_of.CONCRETE, Material(0.7, 0.7e6), Material(0.35, 0.8e6)
_BRIDGES = (
    Bridge("steel, half way", 0.45, 0.048, made_of.STEEL, layers=(1,), profile="channel"),
    Bridge("timber", 1.05, 0.06, made_of.TIMBER, layers=(1, 2)),
    Bridge("steel, through", 2.7, 0.048, made_of.STEEL, layers=(1, 2), profile="channel"),
)


def random_test(seed: int, *, errors: bool, zone_model: str) -> pd.DataFrame:
    """Return one test's results beside the truth."""
    random = np.random.default_rng(seed)
    insulation = MaterialLayer(
        random.uniform(0.06, 0.14) / 2, Material(random.uniform(0.03, 0.04), 0.03e6)
    )
    lining = MaterialLayer(random.uniform(0.01, 0.025), made_of.PLASTERBOARD)
    masonry = MaterialLayer(random.uniform(0.15, 0.25), _MASONRY[random.integers(len(_MASONRY))])
    swinging = seed % 2
    campaign = active_campaign(
        Wall((lining, insulation, insulation, masonry), _BRIDGES, size_m=(3.3, 2.0)),
        h_in=random.uniform(7, 12),
        weather=Weather(16, random.uniform(0, 16), swinging * random.uniform(2, 8), swinging),
        camera=Camera(shape=(80, 100)),
        rise=random.uniform(12, 18),
        hours=random.uniform(6, 8),
        frame_s=300,
        outer_layer_known=not swinging,
        errors=Uncertainty() if errors else None,
        seed=seed,
    )
    table = campaign.tables["active"]
    table |= {"map_bins": 0, "durations": False, "zone_model": zone_model}
    if errors and not swinging:  # what the surveyor believes of the outer layer
        table["outer_layer"] = {
            k: v * random.normal(1, 0.05) for k, v in table["outer_layer"].items()
        }
    with tempfile.TemporaryDirectory() as folder:
        try:
            estimates = irkit.run(campaign.save(folder)).estimates()
        except IrkitError:
            estimates = {}  # counts as a miss
    return campaign.compare(estimates).reset_index().assign(seed=seed)


def summary(tests: pd.DataFrame) -> pd.DataFrame:
    """Return, in per cent, how each quantity's error compares with its stated uncertainty."""
    tests = tests[tests["quantity"].isin(["R", "R_insulation", "U", "h", "psi"])]
    error = tests["value"] - tests["truth"]
    allowed = np.where(
        tests["quantity"] == "psi", np.maximum(0.1 * tests["truth"], 0.003), 0.03 * tests["truth"]
    )
    shares = pd.DataFrame(
        {
            "error": error / tests["truth"],
            "u": tests["u"] / tests["truth"],
            "held": error.abs() <= 1.96 * tests["u"],
            "met": error.abs() <= allowed,
        }
    )
    return 100 * shares.groupby([tests["quantity"], tests["where"]]).agg(
        bias=("error", "mean"),
        spread=("error", "std"),
        worst=("error", lambda each: each.abs().max()),
        median_u=("u", "median"),
        coverage_95=("held", "mean"),
        within_target=("met", "mean"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=100)
    parser.add_argument("--exact", action="store_true", help="sensors with noise but no errors")
    parser.add_argument("--zone-model", choices=["strip", "equivalent"], default="strip")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--csv", help="where to write every test's results")
    options = parser.parse_args()
    test = partial(random_test, errors=not options.exact, zone_model=options.zone_model)
    with ProcessPoolExecutor(options.workers) as pool:
        tests = pd.concat(pool.map(test, range(options.tests)), ignore_index=True)
    if options.csv:
        tests.to_csv(options.csv, index=False)
    refused = tests.loc[tests["value"].isna(), "seed"].nunique()
    print(f"{options.tests} tests, {refused} refused. In per cent:")
    print(summary(tests).round(1).to_string())


if __name__ == "__main__":
    main()
