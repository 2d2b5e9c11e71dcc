"""Measures boolmask beside its peers. docs/performance.md says how to run it."""

import argparse
import functools
import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import skia

from timing import Command, duration, race, row, versus
from workloads import PLATE

PRUSA = (
    "prusa-slicer --export-sla --printer-technology SLA --no-supports-enable --no-pad-enable"
    " --layer-height 0.05 --initial-layer-height 0.05 --max-print-height 200 -o x.sl1s"
)


LARGE_DISPLAY = (11520, 5120, 218.88, 122.88, "landscape")


def median_seconds(run: Callable[[], object]) -> float:
    times = []
    for _ in range(10):
        started = time.perf_counter()
        run()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:])


def ask(*command: str | Path) -> Any:
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def read_shape(path: Path) -> Any:
    return shapely.geometry.shape(json.loads(path.read_text())["features"][0]["geometry"])


def against_mslicer(args: argparse.Namespace, out: Path) -> None:
    for aa, supersample in (("1", "1"), ("4", "8")):
        for name in ("knot", "wave", "pillars"):
            mesh = args.meshes / f"{name}.stl"
            ours = [args.boolmask, "slice", mesh, *PLATE, "--aa", aa, "-o", "x.goo"]
            theirs = [args.mslicer, "--supersample", supersample, "--mesh", mesh, "x.goo"]
            a, b = race([ours, theirs], out, args.repeats)
            copy = f"cat '{mesh}' >/dev/null; dd if=/dev/zero of=x bs=1M count={a.written >> 20}"
            floor = duration(race([["sh", "-c", copy]], out, args.repeats)[0].seconds)
            notes = f"{a.mebibytes:.0f} and {b.mebibytes:,.0f} MiB; I/O alone {floor}"
            versus(f"{name} to GOO, `--aa {aa}`", "mslicer", a.seconds, b.seconds, notes)


def prusa(columns: int, rows: int, width: float, height: float, orientation: str) -> list[str]:
    return (
        f"{PRUSA} --display-pixels-x {columns} --display-pixels-y {rows} --display-width {width}"
        f" --display-height {height} --display-orientation {orientation}"
        f" --bed-shape 0x0,{width}x0,{width}x{height},0x{height}"
        f" --center {width / 2},{height / 2}"
    ).split()


def against_prusa(args: argparse.Namespace, out: Path) -> None:
    knot = args.meshes / "knot.stl"
    for work, flags, theirs, repeats in (
        ("SL1S", ["-o", "x.sl1s"], prusa(2560, 1620, 128.0, 81.0, "portrait"), args.repeats),
        ("zipped PNGs", [*PLATE, "-o", "x.zip"], prusa(*LARGE_DISPLAY), 1),
    ):
        ours = [args.boolmask, "slice", knot, "--aa", "4", *flags]
        a, b = race([ours, [*theirs, knot]], out, repeats)
        sizes = f"files of {a.written / 1e6:.1f} and {b.written / 1e6:.1f} MB"
        versus(f"knot to {work}, `--aa 4`", "PrusaSlicer", a.seconds, b.seconds, sizes)


def against_hollowing(args: argparse.Namespace, out: Path) -> None:
    ball = args.meshes / "ball.stl"
    ours = [args.boolmask, "slice", ball, *PLATE, "--aa", "4", "--hollow", "2", "-o", "x.zip"]
    theirs = [*prusa(*LARGE_DISPLAY), "--hollowing-enable", "--hollowing-min-thickness", "2", ball]
    a, b = race([ours, theirs], out, 1)
    peaks = f"{a.mebibytes:.0f} and {b.mebibytes:,.0f} MiB"
    versus("ball to zipped PNGs, `--aa 4 --hollow 2`", "PrusaSlicer", a.seconds, b.seconds, peaks)


def against_skia(args: argparse.Namespace, _: Path) -> None:
    path, side = args.maps / "canada.geojson", 8192
    times, shape = ask(args.peers, "buffer", path), read_shape(path)
    left, low, right, high = shape.bounds
    outline = skia.Path()
    outline.setFillType(skia.PathFillType.kEvenOdd)
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        pixels = (np.array(ring.coords) - (left, high)) * side / (right - left, low - high)
        outline.addPoly([skia.Point(x, y) for x, y in pixels], True)
    for aa in (1, 4):
        surface = skia.Surface.MakeRaster(skia.ImageInfo.MakeA8(side, side))
        paint = skia.Paint(AntiAlias=aa > 1)
        theirs = median_seconds(functools.partial(surface.getCanvas().drawPath, outline, paint))
        work, ours = f"canada to a buffer, `--aa {aa}`", times[f"aa{aa}"]["boolmask"] / 1000
        versus(work, "tiny-skia", ours, times[f"aa{aa}"]["tiny-skia"] / 1000, "")
        versus(work, "Skia", ours, theirs, "")


def against_gdal(args: argparse.Namespace, out: Path) -> None:
    land, lakes = args.maps / "ne_50m_land.geojson", args.maps / "ne_50m_lakes.geojson"
    ours: Command = [args.boolmask, "render", land, lakes, "--op", "difference", "--width", "16384"]
    gdal = (
        f"gdal_rasterize -q -burn 255 -ot Byte -ts 16384 7901 -co COMPRESS=DEFLATE '{land}' x.tif"
        f" && gdal_rasterize -q -burn 0 '{lakes}' x.tif"
    )
    commands: list[Command] = [
        [*ours, "-o", "x.tif"],
        ["sh", "-c", gdal],
        [*ours, "-o", "x.png"],
        [args.peers, "overlay", land, lakes, "x.png"],
    ]
    a, b, c, d = race(commands, out, 4 * args.repeats + 1)
    versus("land minus lakes to TIFF", "gdal_rasterize", a.seconds, b.seconds, "")
    versus("land minus lakes to PNG", "i_overlay, tiny-skia, png", c.seconds, d.seconds, "")


def against_vello(args: argparse.Namespace, _: Path) -> None:
    times = ask(args.peers, "vello", args.maps / "canada.geojson")
    for aa in (1, 4):
        ours, theirs = times[f"aa{aa}"] / 1000, times["vello"] / 1000
        versus(f"canada on `gpu`, `--aa {aa}`", "Vello", ours, theirs, times["adapter"])


def against_shapely(args: argparse.Namespace, out: Path) -> None:
    path = args.maps / "canada.geojson"
    shape, files = read_shape(path), [out.parent / "points", out.parent / "answers"]
    points = np.random.default_rng(1).uniform(shape.bounds[:2], shape.bounds[2:], (1_000_000, 2))
    points.astype("<f8").tofile(files[0])
    times = ask(args.peers, "locate", path, *files)
    x, y = points.T.copy()

    def contains() -> Any:
        shapely.destroy_prepared(shape)
        shapely.prepare(shape)
        return shapely.contains_xy(shape, x, y)

    if not np.array_equal(contains(), np.fromfile(files[1], bool)):
        raise SystemExit("Shapely's answers differ")
    work, ours = "a million points in canada", times["boolmask"] / 1000
    versus(work, "geo", ours, times["geo"] / 1000, "the same answers")
    versus(work, "Shapely", ours, median_seconds(contains), "the same answers")


SUITES = {
    "mslicer": against_mslicer,
    "prusa": against_prusa,
    "hollowing": against_hollowing,
    "skia": against_skia,
    "gdal": against_gdal,
    "vello": against_vello,
    "shapely": against_shapely,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, meaning in (
        ("boolmask", "our release binary"),
        ("peers", "the binary of benches/peers"),
        ("mslicer", "mslicer's `slicer` binary"),
        ("meshes", "the folder that workloads.py wrote"),
        ("maps", "the folder of canada.geojson and the Natural Earth files"),
    ):
        parser.add_argument(f"--{name}", type=lambda text: Path(text).resolve(), help=meaning)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", choices=SUITES, nargs="+", default=list(SUITES))
    args = parser.parse_args()
    row("work", "peer", "boolmask", "peer's", "ratio", "notes")
    row("---", "---", "--:", "--:", "--:", "---")
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.only:
            SUITES[name](args, Path(scratch) / "out")


if __name__ == "__main__":
    main()
