"""Hand-held ψ against the tripod's, active tests that go wrong, and the time to align a frame."""

import tempfile
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

import irkit
from benchmarks.measure import header, median_ms, row
from irkit.imaging import track_frames
from irkit.simulate import Campaign, active_campaign, samples
from tests.imaging.filming import burst, knocked, without_frames
from tests.simulate.rooms import random_room

ROOMS = 24


def psi_errors(campaign: Campaign) -> NDArray:
    """Return each bridge's ψ over the truth, less 1."""
    with tempfile.TemporaryDirectory() as folder:
        table = campaign.compare(irkit.run(campaign.save(folder)).estimates())
    psi = table.xs("psi", level="quantity")
    return (psi["value"] / psi["truth"] - 1).to_numpy()


def rooms() -> None:
    header(["kit", "hand-held ψ against the tripod's, %: median", "worst"])
    for kit in ("thermometers", "foil"):
        apart = []
        for number in range(ROOMS):
            surveys = (random_room(number, kit, hand_held=each) for each in (True, False))
            hand, tripod = (1 + psi_errors(each)[0] for each in surveys)
            apart.append(100 * abs(hand / tripod - 1))
        row(kit, f"{np.median(apart):.2f}", f"{max(apart):.2f}")


def active_tests() -> None:
    whole = active_campaign()
    count = len(whole.frames)
    cases = {
        "as it should be": whole,
        "the first frame lost": without_frames(whole, [0]),
        "a frame lost half-way": without_frames(whole, [count // 2]),
        "knocked by 1.5° half-way": knocked(whole, count // 2, 1.5),
        "knocked by 1.5° each way, early": knocked(whole, count // 6, 1.5, 1.5, 1.5),
    }
    header(["active test", "error of each ψ, %"])
    for name, campaign in cases.items():
        row(name, ", ".join(f"{100 * each:+.1f}" for each in psi_errors(campaign)))


def speed() -> None:
    header(["640 × 480 frames", "ms for each"])
    straight = replace(samples.RECTILINEAR_CAMERA, shape=(480, 640))
    for name, turn_deg in [("hand-held: found and resampled", 1.0), ("on a tripod", 0.0)]:
        frames, _ = burst(0, count=40, camera=straight, turn_deg=turn_deg)

        def work(frames: NDArray = frames) -> None:
            track = track_frames(frames)
            for number, frame in enumerate(frames):
                track.aligned(number, frame)

        row(name, f"{median_ms(work, rounds=3)[0] / len(frames):.1f}")


if __name__ == "__main__":
    rooms()
    active_tests()
    speed()
