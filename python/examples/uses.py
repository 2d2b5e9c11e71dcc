"""Draws the README's picture: python python/examples/uses.py docs/uses.png"""

import sys
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from boolmask import Job, Mesh, Shape

SAMPLES = Path(__file__).parents[2] / "examples/data"
WIDTH, HEIGHT, GAP, CAPTION = 300, 220, 12, 30
Pixels = NDArray[np.uint8]


def hollowed_layer() -> Pixels:
    """A ribbed ball, cut through its lower drain."""
    rows, columns = 60, 200
    up, around = np.meshgrid(
        np.linspace(0.5, np.pi, rows), np.arange(columns) * 2 * np.pi / columns, indexing="ij"
    )
    reach = np.sin(up) * (15 + np.cos(9 * around))
    vertices = np.stack([reach * np.cos(around), reach * np.sin(around), -15 * np.cos(up)], 2)
    index = np.arange(rows * columns).reshape(rows, columns)
    a, b = index, np.roll(index, -1, 1)
    sides = np.stack([a[:-1], b[:-1], b[1:], a[:-1], b[1:], a[1:]], 2).reshape(-1, 3)
    base = [[0, corner + 1, corner] for corner in range(1, columns - 1)]
    mesh = Mesh(vertices.reshape(-1, 3), np.concatenate([sides, base]))
    job = Job(
        mesh,
        resolution=(WIDTH, HEIGHT),
        display=(51, 37.4),
        aa=4,
        mirror="none",
        exposure=2,
        hollow=2.5,
        drain=[(45, 18.7, 13)],
        layers=range(260, 261),
    )
    return next(job.layers())


def board() -> Pixels:
    copper = Shape.open(SAMPLES / "top.gtl") - Shape.open(SAMPLES / "drill.drl")
    left, low, right, high = copper.bounds or (0, 0, 1, 1)
    side = 1.08 * max((right - left) / WIDTH, (high - low) / HEIGHT)
    middle, half = np.array([left + right, low + high]) / 2, np.array([WIDTH, HEIGHT]) * side / 2
    return copper.render(size=(WIDTH, HEIGHT), bounds=[*(middle - half), *(middle + half)], aa=4)


def photomask() -> Pixels:
    rng = np.random.default_rng(4)
    x, y = np.indices((5, 6)).reshape(2, -1) * [[12], [7]] + 1.5
    active = shapely.box(x, y, x + rng.choice([6, 9, 11], 30), y + rng.choice([3, 5], 30))
    lines = np.arange(3.5, 60, 3)
    gates = Shape(shapely.box(lines, 0, lines + 0.6, 44))
    return (Shape(active) - gates).render(size=(WIDTH, HEIGHT), bounds=(0, 0, 60, 44), aa=4)


def island() -> Pixels:
    rng, angles = np.random.default_rng(7), np.linspace(0, 2 * np.pi, 3000)

    def coast(centre: list[float], radius: float) -> NDArray[np.float64]:
        waves = np.arange(2, 300)[:, None]
        ripples = (
            np.sin(waves * angles + 7 * rng.random((298, 1))) * rng.random((298, 1)) / waves**1.15
        )
        reach = radius * (1 + 0.45 * ripples.sum(0))
        return np.asarray(
            centre + reach[:, None] * np.stack([1.4 * np.cos(angles), np.sin(angles)], 1)
        )

    lakes = Shape([[coast([120, 120], 18)], [coast([190, 90], 11)]])
    return (Shape(coast([150, 110], 76)) - lakes).render(
        size=(WIDTH, HEIGHT), bounds=(0, 0, WIDTH, HEIGHT), aa=4
    )


def main() -> None:
    panels = {
        "resin prints": hollowed_layer(),
        "circuit boards": board(),
        "photomasks": photomask(),
        "maps": island(),
    }
    sheet = Image.new("L", (len(panels) * (WIDTH + GAP) - GAP, HEIGHT + CAPTION), 255)
    for place, (caption, pixels) in enumerate(panels.items()):
        left = place * (WIDTH + GAP)
        sheet.paste(Image.fromarray(pixels), (left, 0))
        ImageDraw.Draw(sheet).text(
            (left + WIDTH / 2, HEIGHT + CAPTION / 2), caption, 0, anchor="mm", font_size=18
        )
    sheet.save(sys.argv[1], optimize=True)


if __name__ == "__main__":
    main()
