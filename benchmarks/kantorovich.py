"""Time the Kantorovich operator against OpenCV's bicubic resize, on one thread."""

import timeit
from collections.abc import Callable
from functools import partial

import cv2
import numpy as np

from irkit.imaging import kantorovich


def best_ms(function: Callable[[], object], repeat: int) -> float:
    function()
    return 1e3 * min(timeit.repeat(function, number=1, repeat=repeat))


def main() -> None:
    cv2.setNumThreads(1)
    image = np.random.default_rng(0).normal(20, 1, (480, 640)).astype(np.float32)
    print("| 640 × 480 | kernel | irkit, ms | cv2.resize bicubic, ms |\n| --- | --- | --- | --- |")
    cases = [(2, "jackson"), (2, "bspline"), (4, "jackson"), (1.5, "jackson"), (2, "fejer")]
    for scale, kernel in cases:
        ours = partial(kantorovich, image, scale, kernel)
        theirs = partial(cv2.resize, image, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
        repeat = 5 if kernel == "fejer" else 300
        print(f"| ×{scale} | {kernel} | {best_ms(ours, repeat):.2f} | {best_ms(theirs, 300):.2f} |")


if __name__ == "__main__":
    main()
