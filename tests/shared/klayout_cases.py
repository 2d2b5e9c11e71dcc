"""Prints windows of layouts as JSON, with KLayout's exact coverage of each.

klayout_cases.py FILE...      every layer of every top cell
klayout_cases.py --random DIR seeded hierarchies, which KLayout writes into DIR
"""

import json
import random
import sys
from pathlib import Path

from klayout import db

SIDE = 48


def window(layout, cell, index, centre, pixel):
    corner = db.Point(centre.x - pixel * SIDE // 2, centre.y - pixel * SIDE // 2)
    box = db.Box(corner, corner + db.Vector(pixel * SIDE, pixel * SIDE))
    region = db.Region(cell.begin_shapes_rec_touching(index, box)).merged()
    areas = region.rasterize(corner, db.Vector(pixel, pixel), SIDE, SIDE)
    return {
        "pixel": pixel,
        "bounds": [v * layout.dbu for v in (box.left, box.bottom, box.right, box.top)],
        "coverage": [round(area / pixel**2, 4) for row in areas[::-1] for area in row],
        "rectilinear": all(polygon.is_rectilinear() for polygon in region.each()),
    }


def vertex_near(cell, index, rng):
    """A corner of some shape, so that the window has an outline in it."""
    box, reach = cell.bbox(index), 100
    at = db.Point(rng.randint(box.left, box.right), rng.randint(box.bottom, box.top))
    while reach < 1 << 30:
        found = cell.begin_shapes_rec_touching(
            index, db.Box(at, at).enlarged(reach, reach)
        )
        found.shape_flags = db.Shapes.SRegions
        if not found.at_end():
            corners = list(found.shape().polygon.each_point_hull())
            return found.trans() * rng.choice(corners) if corners else at
        reach *= 4
    return None


def cases(path, pixels, rng):
    layout, options = db.Layout(), db.LoadLayoutOptions()
    options.warn_level = 0
    options.text_enabled = False
    layout.read(str(path), options)
    for cell in layout.top_cells():
        for index in layout.layer_indexes():
            if cell.bbox(index).empty():
                continue
            centres = [(vertex_near(cell, index, rng), pixel) for pixel in pixels]
            info = layout.get_info(index)
            yield {
                "file": str(path),
                "cell": cell.name,
                "layer": f"{info.layer}/{info.datatype}",
                "windows": [
                    window(layout, cell, index, *at) for at in centres if at[0]
                ],
            }


def random_layout(rng, is_upright):
    layout = db.Layout()
    layout.dbu = rng.choice([0.001, 0.005, 0.00025, 1])
    layer, cells = layout.layer(1, 0), []

    def point(reach=2000):
        return db.Point(rng.randint(-reach, reach), rng.randint(-reach, reach))

    def walk():
        points = [point()]
        for leg in range(rng.randint(1, 4)):
            step = rng.choice([-1, 1]) * rng.randint(400, 1500)
            upright = db.Vector(step * (leg % 2), step * (1 - leg % 2))
            points.append(
                points[-1] + upright + db.Vector(point(0 if is_upright else 250))
            )
        return points

    for level in range(rng.randint(2, 4)):
        cell = layout.create_cell(f"level{level}")
        shapes = cell.shapes(layer)
        corner = point()
        shapes.insert(db.Box(corner, corner + db.Vector(point(700))))
        half = rng.randint(10, 120)
        ends = rng.choice(
            [(0, 0), (half, half), (rng.randint(-50, 200), rng.randint(-50, 200))]
        )
        shapes.insert(db.Path(walk(), 2 * half, *ends))
        if not is_upright:
            shapes.insert(db.Path(walk(), 2 * half, half, half, True))
            shapes.insert(db.Polygon([point(), point(), point()]))
        for below in cells[-2:]:
            size = rng.choice([1, 2] if is_upright else [1, 0.6, 1.37])
            angle = 90 * rng.randrange(4) if is_upright else rng.uniform(0, 360)
            placing = db.ICplxTrans(size, angle, rng.random() < 0.5, db.Vector(point()))
            steps = db.Vector(point(6000)), db.Vector(point(6000))
            counts = rng.randint(1, 3), rng.randint(1, 3)
            cell.insert(db.CellInstArray(below.cell_index(), placing, *steps, *counts))
        cells.append(cell)
    return layout


def main():
    rng, paths, pixels = random.Random(15), sys.argv[1:], [16, 16, 160]
    if paths[0] == "--random":
        paths, pixels = (
            [Path(paths[1]) / f"{seed}.gds" for seed in range(60)],
            [16, 64, 64, 128],
        )
        for seed, path in enumerate(paths):
            random_layout(rng, seed % 2 == 0).write(str(path))
    json.dump([case for path in paths for case in cases(path, pixels, rng)], sys.stdout)


main()
