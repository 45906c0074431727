"""One command for all measurements. docs/benchmarks.md holds the latest, and how to read them."""

import argparse
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks import limit, own_operator, pace, public, quality, resources, rivals, scaling, speed

SIZES = ((30, 5), (30, 20), (50, 10), (80, 5), (100, 10), (100, 20), (200, 5), (200, 20))
NAMES = [f"validation-{n}x{m}-01" for n, m in SIZES]
DEFAULT_PARTS = ["speed", "avx2", "operator", "limit", "startup", "large", "exact", "scaling"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Run it on an idle machine.")
    parser.add_argument(
        "parts", nargs="*", help=f"{', '.join(DEFAULT_PARTS)} (the default), quality, kinds, rivals and pace"
    )
    parser.add_argument("--public", type=Path, metavar="DIR", help="also solve the public instances there")
    parser.add_argument("--seconds", type=float, default=1.0, help="for each rate (default: 1)")
    options = parser.parse_args()
    parts: dict[str, Callable[[], pd.DataFrame | None]] = {
        "speed": lambda: speed.measure(NAMES, options.seconds),
        "avx2": lambda: speed_with_avx2(options.seconds),
        "operator": lambda: own_operator.measure(options.seconds),
        "limit": lambda: limit.measure(NAMES, options.seconds),
        "startup": resources.startup,
        "large": resources.large_shop,
        "exact": quality.against_exact,
        "scaling": scaling.measure,
        "pace": lambda: pace.measure(options.seconds),
        "quality": lambda: quality.against_long_runs(NAMES),
        "kinds": quality.on_other_kinds,
        "rivals": rivals.measure,
    }
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part {min(unknown)!r}; choose from {', '.join(parts)}")
    chosen = options.parts or ([] if options.public else DEFAULT_PARTS)
    if options.public:
        parts["public"] = lambda: public.measure(options.public, 5)
        chosen = [*chosen, "public"]
    for name in chosen:
        print(f"\n## {name}\n", flush=True)
        table = parts[name]()
        if table is not None:
            print(table.to_string(float_format=lambda value: f"{value:,.3f}".removesuffix(".000"), na_rep=""))


def speed_with_avx2(seconds: float) -> None:
    """In a new process, since Numba picks its target once. The C++ keeps every instruction there is."""
    from llvmlite.binding import get_host_cpu_features

    if not get_host_cpu_features().get("avx2"):
        print("This processor has no AVX2.")
        return
    held = os.environ | {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}
    subprocess.run(
        [sys.executable, "-m", "benchmarks", "speed", f"--seconds={seconds}"], env=held, check=True
    )


if __name__ == "__main__":
    main()
