"""Time the Kantorovich operator against OpenCV's bicubic resize, on one thread."""

from functools import partial

import cv2

from benchmarks.measure import RACE_HEADER, header, race
from benchmarks.pixels import walls
from irkit.imaging import kantorovich

_TARGETS = {2: 1.8, 1.5: 1, 3: 1, 4: 1, 1.7: None}


def main() -> None:
    cv2.setNumThreads(1)
    # The two operators treat noise differently by design, so they are compared on a smooth wall.
    image = cv2.GaussianBlur(walls(1)[0], (0, 0), 3)
    header(RACE_HEADER)
    cases = [(scale, "jackson", target) for scale, target in _TARGETS.items()]
    for scale, kernel, target in [*cases, (2, "bspline", None), (2, "fejer", None)]:
        race(
            f"Kantorovich ×{scale}" + f", {kernel}" * (kernel != "jackson"),
            partial(kantorovich, image, scale, kernel),
            "`cv2.resize` bicubic",
            partial(cv2.resize, image, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC),
            target=target,
            tolerance=0.02,
            rounds=200,
        )


if __name__ == "__main__":
    main()
