"""Measures layouts beside KLayout and boards beside gerbv. See docs/performance.md."""

import argparse
import struct
import sys
import tempfile
from pathlib import Path

import numpy as np

from timing import Command, duration, race, row, versus

# Hierarchical booleans and all cores, which is KLayout's fastest way.
KLAYOUT = """
import os, sys
from klayout import db
layout, store = db.Layout(), db.DeepShapeStore()
layout.read(sys.argv[1])
store.threads = os.cpu_count()
top = layout.top_cell()
active, gate = (db.Region(top.begin_shapes_rec(layout.layer(n, 0)), store) for n in (1, 5))
box = top.bbox()
counts = (-(-side // 100) for side in (box.width(), box.height()))
(active - gate).rasterize(box.p1, db.Vector(100, 100), *counts)
"""
GERBV = "gerbv -x png -B 0 -D 2000 --origin=-0.262;-0.245 -W 8.00801x4.88601 -o x.png"


def record(kind: int, data: bytes = b"") -> bytes:
    return struct.pack(">HH", len(data) + 4, kind) + data


def squares(columns: int, rows: int) -> bytes:
    """Boundaries of 0.5 micrometres, 1 apart."""
    head = record(0x0800) + record(0x0D02, b"\0\1") + record(0x0E02, b"\0\0")
    head += struct.pack(">HH", 44, 0x1003)
    corners = np.array([[0, 0], [500, 0], [500, 500], [0, 500], [0, 0]])
    places = 1000 * np.indices((rows, columns)).reshape(2, -1).T[:, None, ::-1]
    layout = [("head", "V20"), ("points", ">i4", (5, 2)), ("end", "V4")]
    elements = np.zeros(columns * rows, layout)
    elements["head"], elements["points"], elements["end"] = head, places + corners, record(0x1100)
    return bytes(elements.tobytes())


def array(side: int) -> bytes:
    points = struct.pack(">6i", 0, 0, 1000 * side, 0, 0, 1000 * side)
    counts = record(0x1302, struct.pack(">2H", side, side))
    return record(0x0B00) + record(0x1206, b"c0") + counts + record(0x1003, points) + record(0x1100)


def write_layout(path: Path, *cells: bytes) -> Path:
    nanometres = bytes.fromhex("3e4189374bc6a7f03944b82fa09b5a54")
    with path.open("wb") as file:
        file.write(record(0x0002, b"\2\x58") + record(0x0102, bytes(24)))
        file.write(record(0x0305, nanometres))
        for index, elements in enumerate(cells):
            file.write(record(0x0502, bytes(24)) + record(0x0606, b"c%d" % index))
            file.write(elements + record(0x0700))
        file.write(record(0x0400))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("--boolmask", "--data"):
        parser.add_argument(name, type=lambda text: Path(text).resolve(), required=True)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    small = args.data / "gds/ihp-sg13g2/RM_IHPSG13_1P_1024x64_c2_bm_bist.gds"
    large = args.data / "gds/ihp-sg13g2/RM_IHPSG13_1P_8192x32_c4.gds"
    board = args.data / "gerber/altium/LimeSDR-QPCIe_1v2.GTL"

    def render(flags: str, *operands: str | Path) -> Command:
        return [args.boolmask, "render", *operands, *flags.split()]

    def memory(file: Path, flags: str) -> Command:
        return render(f"--op difference {flags}", f"{file}:1/0", f"{file}:5/0")

    with tempfile.TemporaryDirectory() as name:
        scratch, out = Path(name), Path(name) / "out"
        row("work", "peer", "boolmask", "peer's", "ratio", "peak MiB")
        row("---", "---", "--:", "--:", "--:", "---")
        races: list[tuple[str, str, Command, Command]] = [
            (
                "the small memory at 0.1 µm, `--aa 4`",
                "KLayout",
                memory(small, "--pixel-size 0.1 --aa 4 -o x.png"),
                [sys.executable, "-c", KLAYOUT, small],
            ),
            (
                "LimeSDR at 2,000 dpi",
                "gerbv",
                render("--dpi 2000 -o x.png", board),
                [*GERBV.split(), board],
            ),
        ]
        for work, peer, ours, theirs in races:
            a, b = race([ours, theirs], out, args.repeats)
            versus(work, peer, a.seconds, b.seconds, f"{a.mebibytes:.0f} and {b.mebibytes:,.0f}")

        arrays = {
            side: write_layout(scratch / f"{side}.gds", squares(1, 1), array(side))
            for side in (32, 5000, 32000)
        }
        flat = write_layout(scratch / "flat.gds", squares(2500, 2000))
        window = "--bounds 5,5,25,25 --pixel-size 0.02 -o x.png"
        jobs = {
            "the large memory at 0.01 µm": memory(large, "--pixel-size 0.01 --one-bit -o x.tif"),
            "an array of 25 million squares": render("--pixel-size 0.25 -o x.png", arrays[5000]),
            "5 million flat squares": render("--pixel-size 0.25 -o x.png", flat),
            "LimeSDR at 20,000 dpi": render("--dpi 20000 --one-bit -o x.tif", board),
        }
        windows = {
            "a window of a thousand squares": render(window, arrays[32]),
            "the same window of a billion": render(window, arrays[32000]),
        }
        print()
        row("job", "time", "peak MiB")
        row("---", "--:", "--:")
        for group, repeats in ((jobs, 1), (windows, 10 * args.repeats)):
            for job, timing in zip(group, race(list(group.values()), out, repeats), strict=True):
                row(job, duration(timing.seconds), f"{timing.mebibytes:.0f}")


if __name__ == "__main__":
    main()
