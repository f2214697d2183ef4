"""Time the Kantorovich operator against OpenCV's bicubic resize, on one thread."""

from functools import partial

import cv2
import numpy as np

from benchmarks.measure import SHAPE, best_ms, header, row
from irkit.imaging import kantorovich


def main() -> None:
    cv2.setNumThreads(1)
    image = np.random.default_rng(0).normal(20, 1, SHAPE).astype(np.float32)
    header(["scale", "kernel", "irkit, ms", "`cv2.resize` bicubic, ms"])
    cases = [(2, "jackson"), (2, "bspline"), (4, "jackson"), (1.5, "jackson"), (2, "fejer")]
    for scale, kernel in cases:
        ours = partial(kantorovich, image, scale, kernel)
        theirs = partial(cv2.resize, image, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
        row(f"×{scale}", kernel, *(f"{ms:.2f}" for ms in best_ms(ours, theirs, rounds=100)))


if __name__ == "__main__":
    main()
