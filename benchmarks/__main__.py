"""Measure irkit's speed beside its peers, and its growth with size: ``python -m benchmarks``."""

import os

if __name__ == "__main__":
    # Before NumPy loads, so that irkit and its peers have one thread each.
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    from benchmarks import active_speed, chain, kantorovich, measure, pixels, reading, scale, tables

    measure.header(measure.RACE_HEADER)
    reading.compare()
    pixels.compare()
    for each in (kantorovich, tables, active_speed, scale, chain):
        each.main()
