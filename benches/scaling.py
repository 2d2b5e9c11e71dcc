"""Measures how boolmask's time and memory grow with a job. See docs/performance.md."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np

from timing import Command, duration, race, row
from workloads import FACE, PLATE, pillars, stl_header, write_stl


def stack(mesh: Path, copies: int, height: float, path: Path) -> Path:
    """Writes copies of a binary STL, one above the other."""
    faces = np.fromfile(mesh, FACE, offset=84)
    with path.open("wb") as file:
        file.write(stl_header(copies * len(faces)))
        for _ in range(copies):
            faces.tofile(file)
            faces["corners"][..., 2] += height
    return path


def polygons(count: int, vertices: int, radius: float, path: Path) -> Path:
    """Writes wavy discs at random places in the unit square, as GeoJSON."""
    rng, angles = np.random.default_rng(1), np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    reach = radius * (1 + 0.2 * np.sin(angles * (vertices // 50)))
    disc = np.stack([np.cos(angles), np.sin(angles)], 1) * reach[:, None]
    rings = (rng.random((count, 1, 1, 2)) + disc).round(8)
    path.write_text(json.dumps({"type": "MultiPolygon", "coordinates": rings.tolist()}))
    return path


def families(args: argparse.Namespace, scratch: Path) -> list[dict[str, Command]]:
    """Groups of jobs, each measured against the first of its group."""
    knot, wave, rods = (args.meshes / f"{name}.stl" for name in ("knot", "wave", "pillars"))
    maps = [args.maps / f"ne_50m_{name}.geojson" for name in ("land", "lakes")]

    def slicing(mesh: Path, flags: str = "", extension: str = "goo") -> Command:
        return [args.boolmask, "slice", mesh, *PLATE, *flags.split(), "-o", f"x.{extension}"]

    def rendering(files: list[Path], flags: str) -> Command:
        return [args.boolmask, "render", *files, *flags.split(), "-o", "x.png"]

    def extras(name: str, mesh: Path) -> dict[str, Command]:
        flags = ("--islands", "--xy-offset=-0.05")
        return {name: slicing(mesh)} | {f"{name} `{f}`": slicing(mesh, f) for f in flags}

    upright = scratch / "upright.stl"
    write_stl(upright, pillars(lean=0, taper=1))
    extensions = ("goo", "ctb", "pm5", "pm5s", "pwsz", "nanodlp", "cxdlpv4", "cxdlp", "sl1s")
    groups = [
        extras("knot", knot),
        {f"knot to `.{name}`": slicing(knot, extension=name) for name in extensions},
        extras("pillars", rods),
        {
            "pillars `--aa 4`": slicing(rods, "--aa 4"),
            "upright pillars, whose layers repeat": slicing(upright, "--aa 4"),
        },
        {
            "knot, 2,000 layers": slicing(knot, "--layer-height 0.0475"),
            "knot, 20,000 layers": slicing(knot, "--layer-height 0.00475"),
        },
        {
            "wave, 2.6 million faces": slicing(wave),
            "ten waves, 26 million faces": slicing(stack(wave, 10, 12, scratch / "ten.stl")),
        },
        {
            f"land minus lakes, {side:,} a side": rendering(
                maps, f"--op difference --size {side}x{side}"
            )
            for side in (10_000, 100_000, 1_000_000)
        },
        {
            f"a polygon of {count:,} vertices": rendering(
                [polygons(1, count, 1, scratch / f"one{count}.json")], "--width 16384"
            )
            for count in (70_000, 700_000)
        },
    ]
    for name, counts, radius in (("small", (10_000, 100_000), 1e-3), ("large", (100, 1000), 0.5)):
        files = {n: polygons(n, 8, radius, scratch / f"{name}{n}.json") for n in counts}
        for backend in ("cpu", "gpu"):
            flags = f"--width 8192 --bounds 0,0,1,1 --backend {backend}"
            groups.append(
                {
                    f"{n:,} {name} polygons on `{backend}`": rendering([files[n]], flags)
                    for n in counts
                }
            )
    return groups


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("--boolmask", "--meshes", "--maps"):
        parser.add_argument(name, type=lambda text: Path(text).resolve(), required=True)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    row("job", "time", "against the first", "peak MiB", "MB written")
    row("---", "--:", "--:", "--:", "--:")
    with tempfile.TemporaryDirectory() as scratch:
        for group in families(args, Path(scratch)):
            timings = race(list(group.values()), Path(scratch) / "out", args.repeats)
            for name, timing in zip(group, timings, strict=True):
                ratio = (
                    "" if timing is timings[0] else f"{timing.seconds / timings[0].seconds:.1f}x"
                )
                sizes = f"{timing.mebibytes:,.0f}", f"{timing.written / 1e6:,.1f}"
                row(name, duration(timing.seconds), ratio, *sizes)


if __name__ == "__main__":
    main()
