"""Measures how many times as fast one build's `gpu` backend is as another's.

The builds run in turn. Each time leaves out start-up: the time of a tiny job with the same kernels.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
from pathlib import Path

from scaling import polygons
from timing import Command, duration, race, row
from workloads import PLATE


def score(binary: Path, adapter: str) -> float:
    flags = ["--workload", "load-slice", "--backend", "gpu", "--adapter", adapter, "--json"]
    result = subprocess.run([binary, "bench", *flags], check=True, capture_output=True)
    return float(json.loads(result.stdout)["devices"][-1]["score"])


def jobs(knot: Path, scratch: Path) -> dict[str, tuple[Command, Command]]:
    """Each job's arguments, and those of its tiny counterpart."""

    def slicing(aa_z: str, layers: str) -> Command:
        samples = ["--aa", "4", "--aa-z", aa_z, "--layers", layers]
        return ["slice", knot, *PLATE, *samples, "-o", "x.goo"]

    def rendering(count: int, radius: float) -> Command:
        file = polygons(count, 8, radius, scratch / f"{count}-{radius}.json")
        return ["render", file, "--width", "8192", "--bounds", "0,0,1,1", "-o", "x.png"]

    return {
        "knot, `--aa 4`": (slicing("1", "0..950"), slicing("1", "0..1")),
        "knot, `--aa 4 --aa-z 4`": (slicing("4", "0..240"), slicing("4", "0..1")),
        "100,000 small polygons": (rendering(100_000, 1e-3), rendering(100, 1e-3)),
        "1,000 large polygons": (rendering(1000, 0.5), rendering(2, 0.5)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("old", "new", "knot"):
        parser.add_argument(name, type=lambda text: Path(text).resolve())
    parser.add_argument("--adapter", default="vulkan")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only-score", action="store_true")
    args = parser.parse_args()
    builds = (args.old, args.new)
    row("work", "old", "new", "ratio")
    row("---", "--:", "--:", "--:")
    rounds = [[score(build, args.adapter) for build in builds] for _ in range(args.repeats)]
    old, new = (statistics.median(scores) for scores in zip(*rounds, strict=True))
    row("the score of `load-slice`", f"{old:.0f}", f"{new:.0f}", f"{new / old:.1f}x")
    if args.only_score:
        return
    on_gpu = ["--backend", "gpu", "--adapter", args.adapter]
    with tempfile.TemporaryDirectory() as scratch:
        for name, pair in jobs(args.knot, Path(scratch)).items():
            commands = [[build, *job, *on_gpu] for build in builds for job in pair]
            timings = race(commands, Path(scratch) / "out", args.repeats)
            old, new = (timings[at].seconds - timings[at + 1].seconds for at in (0, 2))
            row(name, duration(old), duration(new), f"{old / new:.1f}x")


if __name__ == "__main__":
    main()
