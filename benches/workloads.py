"""Writes the slicing workloads as binary STL.

All are closed, outward-facing, in millimetres, and fit a 218.88 x 122.88 mm display.
  knot.stl     320,000 faces, 95 mm tall: a curved organic part
  wave.stl     2.6 million faces, 12 mm tall: a scan-sized mesh with long contours
  pillars.stl  600 leaning rods that cross each other, 100 mm tall: a plate of supports
  ball.stl     80,000 faces, 100 mm across: a solid to hollow
"""

import argparse
from pathlib import Path

import numpy as np

FACE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
# The flags for the display that they are sliced on.
PLATE = ["--resolution", "11520x5120", "--display", "218.88x122.88"]


def stl_header(faces: int) -> bytes:
    return bytes(80) + faces.to_bytes(4, "little")


def write_stl(path: Path, triangles: np.ndarray) -> None:
    records = np.zeros(len(triangles), FACE)
    records["corners"] = triangles
    path.write_bytes(stl_header(len(triangles)) + records.tobytes())


def skin(grid: np.ndarray) -> np.ndarray:
    """Two triangles per cell of a (rows, columns, 3) grid of points."""
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.concatenate([np.stack(t, 2).reshape(-1, 3, 3) for t in ((a, b, c), (a, c, d))])


def wrap(grid: np.ndarray, axis: int) -> np.ndarray:
    return np.concatenate([grid, grid.take([0], axis)], axis)


def outward(triangles: np.ndarray) -> np.ndarray:
    volume = np.einsum("ij,ij", triangles[:, 0], np.cross(triangles[:, 1], triangles[:, 2]))
    return triangles if volume > 0 else triangles[:, ::-1]


def unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def knot() -> np.ndarray:
    t = np.linspace(0, 2 * np.pi, 1600, endpoint=False)
    radius = 28 + 12 * np.cos(3 * t)
    spine = np.stack([radius * np.cos(2 * t), 14 * np.sin(3 * t), radius * np.sin(2 * t)], 1)
    tangent = unit(np.roll(spine, -1, 0) - np.roll(spine, 1, 0))
    u = unit(np.cross(tangent, [0, 1, 0]))
    v = np.cross(tangent, u)
    angle = np.linspace(0, 2 * np.pi, 100, endpoint=False)[None, :, None]
    grid = spine[:, None] + 9 * (u[:, None] * np.cos(angle) + v[:, None] * np.sin(angle))
    grid[..., 2] -= grid[..., 2].min()
    return outward(skin(wrap(wrap(grid * 95 / grid[..., 2].max(), 0), 1)))


def wave() -> np.ndarray:
    x, y = np.meshgrid(np.linspace(-90, 90, 1530), np.linspace(-50, 50, 850), indexing="ij")
    top = np.stack([x, y, 7 + 5 * np.sin(x / 3) * np.cos(y / 2.5)], 2)
    rim = np.concatenate([top[:-1, 0], top[-1, :-1], top[:0:-1, -1], top[0, :0:-1]])
    foot = rim * [1, 1, 0]
    floor = np.stack([np.zeros_like(foot), np.roll(foot, -1, 0), foot], 1)
    return np.concatenate([skin(top), skin(wrap(np.stack([rim, foot]), 1)), floor])


def pillars(lean: float = 10, taper: float = 0.6) -> np.ndarray:
    rng = np.random.default_rng(1)
    angle = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    circle = np.stack([np.cos(angle), np.sin(angle), 0 * angle], 1)
    rods = []
    for _ in range(600):
        low = np.append(rng.uniform([-90, -45], [90, 45]), 0)
        high = low + np.append(rng.uniform(-lean, lean, 2), 100)
        bottom, top = low + circle, high + taper * circle
        rods.append(skin(wrap(np.stack([top, bottom]), 1)))
        rods.append(np.stack([np.tile(low, (12, 1)), np.roll(bottom, -1, 0), bottom], 1))
        rods.append(np.stack([np.tile(high, (12, 1)), top, np.roll(top, -1, 0)], 1))
    return np.concatenate(rods)


def ball() -> np.ndarray:
    around, up = np.meshgrid(np.arange(200) * np.pi / 100, np.linspace(0, np.pi, 201))
    ring = np.sin(up).round(12)
    grid = 50 * np.stack([ring * np.cos(around), ring * np.sin(around), 1 - np.cos(up)], 2)
    faces = skin(wrap(grid, 1))
    return outward(faces[(faces != np.roll(faces, 1, 1)).any(2).all(1)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for make in (knot, wave, pillars, ball):
        write_stl(folder / f"{make.__name__}.stl", make())


if __name__ == "__main__":
    main()
