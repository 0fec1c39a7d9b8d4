"""Settings that must be in place before Numba and Hypothesis are first used."""

import os
from pathlib import Path

from hypothesis import HealthCheck, settings

# Numba's cache key ignores bounds checking, so checked kernels need a folder of their own.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).parent.parent / ".cache" / "numba-checked")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
