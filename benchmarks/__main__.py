"""Measure irkit's speed beside its peers, and its growth with size: ``python -m benchmarks``."""

import argparse
import os
import time
from importlib import import_module

PARTS = "commands", "reading", "pixels", "kantorovich", "cores", "scale", "chain", "tables"
PARTS += ("active_speed",)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    if unknown := set(parts := parser.parse_args().parts or PARTS) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    # Before NumPy loads, so that irkit and its peers have one thread each.
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    start = time.perf_counter()
    for part in parts:
        import_module(f"benchmarks.{part}").main()
    print(f"\nThat took {(time.perf_counter() - start) / 60:.0f} min.")
