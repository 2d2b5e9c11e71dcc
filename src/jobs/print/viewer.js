// The report's viewer. packed_layers.rs describes the frames, and report.rs the marks.
"use strict";

const byId = (id) => document.getElementById(id);
const [canvas, slider, status] = ["view", "layer", "status"].map(byId);
const { first, start, pixel, rows, unit, box, marks } = JSON.parse(byId("stack").textContent);
const frames = byId("frames").textContent.trim().split("\n").flatMap((line) => {
  const [layers, coarseness, ...planes] = line.split(" ");
  return Array(Number(layers)).fill({ coarseness: Number(coarseness), planes });
});
const COLOURS = {
  island: "#ff4b3e",
  cup: "#ffb02e",
  vent: "#ffb02e",
  cavity: "#c77dff",
  drain: "#3ddc84",
  "weak hold": "#ff4b3e",
  overhang: "#ff7ad9",
};
// A frame with greys has a plane for each of these, from the faintest up. Any other has the last.
const PLANE_COLOURS = ["#5d6169", "#898d93", "#b5b8be", "#e1e4e8"];
const MARK_RADIUS = 14;
const ZOOM_STEP = 1.4;
// A finding is shown with at least this many of the print's pixels across.
const LEAST_PIXELS_SHOWN = 300;

// The centre of the view on the plate, and the screen's pixels to one of the plate's units.
const view = { x: 0, y: 0, scale: 1 };
let shown = { layer: first, own: [], below: [] };

async function outline(data, side) {
  const path = new Path2D();
  const packed = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let at = 0;
  const next = () => {
    let number = 0;
    for (let shift = 0; ; shift += 7) {
      number |= (bytes[at] & 0x7f) << shift;
      if (bytes[at++] < 0x80) return number;
    }
  };
  for (let y = 0, above = []; at < bytes.length; ) {
    y += next();
    const columns = Array(next());
    for (let index = 0; index < columns.length; index++) {
      const number = next();
      columns[index] = above.length === columns.length
        ? above[index] + (number % 2 ? -(number + 1) / 2 : number / 2)
        : (columns[index - 1] ?? 0) + number;
    }
    for (let index = 0; index < columns.length; index += 2) {
      path.rect(columns[index] * side, y * side, (columns[index + 1] - columns[index]) * side, side);
    }
    above = columns;
  }
  return path;
}

const outlines = (frame) =>
  Promise.all((frame?.planes ?? []).map((data) => outline(data, frame.coarseness)));

const toScreen = (x, y) => [
  canvas.width / 2 + (x - view.x) * view.scale,
  canvas.height / 2 - (y - view.y) * view.scale,
];

function draw() {
  const pen = canvas.getContext("2d");
  pen.resetTransform();
  pen.fillStyle = "#181b22";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.setTransform(pixel[0] * view.scale, 0, 0, pixel[1] * view.scale, ...toScreen(0, rows * pixel[1]));
  pen.fillStyle = "#3c6ebe";
  if (shown.below.length) pen.fill(shown.below[0]);
  shown.own.forEach((path, plane) => {
    pen.fillStyle = PLANE_COLOURS.at(plane - shown.own.length);
    pen.fill(path);
  });
  pen.resetTransform();
  pen.font = "13px system-ui, sans-serif";
  pen.lineWidth = 2;
  const here = marks.filter(({ layers }) => layers[0] <= shown.layer && shown.layer <= layers[1]);
  for (const { kind, at } of here) {
    const [x, y] = toScreen(...at);
    pen.strokeStyle = pen.fillStyle = COLOURS[kind];
    pen.beginPath();
    pen.arc(x, y, MARK_RADIUS, 0, 2 * Math.PI);
    pen.stroke();
    pen.fillText(kind, x + MARK_RADIUS + 4, y + 4);
  }
  const { coarseness } = frames[shown.layer - first];
  const size = pixel.map((side) => Number((side * coarseness).toPrecision(3))).join(" × ");
  const kinds = [...new Set(here.map(({ kind }) => kind))].join(", ");
  status.textContent = `Layer ${shown.layer} of ${first}–${first + frames.length - 1}, ` +
    `at ${coarseness === 1 ? "full" : `1/${coarseness}`} resolution (${size} ${unit}); ` +
    `${(canvas.width / view.scale).toPrecision(3)} ${unit} across${kinds && `; marked: ${kinds}`}`;
}

async function show(wanted) {
  slider.value = wanted;
  const layer = Number(slider.value);
  const [below, own] = await Promise.all([1, 0].map((back) => outlines(frames[layer - first - back])));
  // A later request may have overtaken this one.
  if (layer === Number(slider.value)) {
    shown = { layer, own, below };
    draw();
  }
}

function fit() {
  const [left, near, right, far] = box;
  view.x = (left + right) / 2;
  view.y = (near + far) / 2;
  view.scale = 0.92 * Math.min(canvas.width / (right - left), canvas.height / (far - near));
  draw();
}

// The point of the screen that is given from its centre stays where it is.
function zoom(factor, [x, y] = [0, 0]) {
  const scale = Math.min(Math.max(view.scale * factor, 0.1 / pixel[0] / rows), 200 / pixel[0]);
  view.x += x / view.scale - x / scale;
  view.y -= y / view.scale - y / scale;
  view.scale = scale;
  draw();
}

function goTo({ layer, x, y, width }) {
  if (x) {
    [view.x, view.y] = [Number(x), Number(y)];
    view.scale = canvas.width / Math.max(Number(width), LEAST_PIXELS_SHOWN * pixel[0]);
  }
  canvas.scrollIntoView({ block: "center" });
  slider.focus({ preventScroll: true });
  show(layer);
}

const stretch = () => canvas.width / canvas.clientWidth;
Object.assign(slider, { min: first, max: first + frames.length - 1 });
slider.addEventListener("input", () => show(slider.value));
byId("in").addEventListener("click", () => zoom(ZOOM_STEP));
byId("out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
byId("fit").addEventListener("click", fit);
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const from = [
    event.offsetX * stretch() - canvas.width / 2,
    event.offsetY * stretch() - canvas.height / 2,
  ];
  zoom(ZOOM_STEP ** -Math.sign(event.deltaY), from);
}, { passive: false });
canvas.addEventListener("pointermove", (event) => {
  if (!event.buttons) return;
  view.x -= event.movementX * stretch() / view.scale;
  view.y += event.movementY * stretch() / view.scale;
  draw();
});
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const steps = { ArrowRight: 1, ArrowLeft: -1 };
  // Elsewhere these two scroll the page.
  if (event.target === slider || event.target === canvas) {
    Object.assign(steps, { ArrowUp: 1, ArrowDown: -1 });
  }
  if (steps[event.key]) {
    event.preventDefault();
    show(Number(slider.value) + steps[event.key] * (event.shiftKey ? 10 : 1));
  }
  if ("+=-".includes(event.key)) zoom(event.key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
});
for (const link of document.querySelectorAll("[data-layer]")) {
  link.addEventListener("click", () => goTo(link.dataset));
}
fit();
show(start);
