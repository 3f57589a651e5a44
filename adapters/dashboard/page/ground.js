import { blank } from "./canvas.js";

const ROAD = "#333f53";
const BUILDING = "#1b2431";
const WALL = "#283344";
const SETTLE_MS = 120;

// Ground draws roads and buildings. A city takes too long for every frame, so while
// the camera moves the last picture is only shifted and stretched.
export class Ground {
  #canvas;
  #origin = [0, 0]; // paths hold 32-bit numbers, too coarse for UTM
  #roads = new Map(); // a path for each width
  #buildings = [];
  #drawn = null; // the projection of the picture
  #timer;

  constructor(canvas) {
    this.#canvas = canvas;
  }

  // load takes a map event, and extends bounds to it.
  load({ roads = [], buildings = [] }, bounds) {
    const drawable = (shapes) => shapes.filter((shape) => shape?.points_m?.length >= 4);
    this.#origin = drawable([...roads, ...buildings])[0]?.points_m ?? [0, 0];
    const trace = (path, { points_m: p }) => {
      for (let i = 0; i + 1 < p.length; i += 2) {
        path[i ? "lineTo" : "moveTo"](p[i] - this.#origin[0], p[i + 1] - this.#origin[1]);
        bounds.cover(p[i], p[i + 1]);
      }
      return path;
    };
    this.#roads = new Map();
    for (const road of drawable(roads)) {
      const width = Math.ceil(2 * (road.width_m || 3)) / 2;
      this.#roads.set(width, trace(this.#roads.get(width) ?? new Path2D(), road));
    }
    this.#buildings = drawable(buildings).map((outline) => trace(new Path2D(), outline));
    this.#buildings.forEach((path) => path.closePath());
    this.#drawn = null;
  }

  show(to) {
    clearTimeout(this.#timer);
    const from = this.#drawn;
    if (!from || from.width !== to.width || from.height !== to.height) {
      this.#draw(to);
      return;
    }
    const k = to.scale / from.scale;
    this.#canvas.style.transform = `translate(${to.left - k * from.left}px, ${to.top - k * from.top}px) scale(${k})`;
    this.#timer = setTimeout(() => this.#draw(to), SETTLE_MS);
  }

  #draw(projection) {
    const { scale, left, top } = (this.#drawn = projection);
    this.#canvas.style.transform = "";
    const c = blank(this.#canvas);
    c.transform(scale, 0, 0, -scale, left + scale * this.#origin[0], top - scale * this.#origin[1]);
    Object.assign(c, { fillStyle: BUILDING, strokeStyle: WALL, lineWidth: 1 / scale, lineJoin: "bevel", lineCap: "square" });
    for (const outline of this.#buildings) {
      c.fill(outline);
      c.stroke(outline);
    }
    c.strokeStyle = ROAD;
    for (const [width, path] of this.#roads) {
      c.lineWidth = Math.max(width, 1 / scale);
      c.stroke(path);
    }
  }
}
