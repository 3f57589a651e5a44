import { Bounds, Camera } from "./camera.js";
import { roundUp, show } from "./canvas.js";
import { Ground } from "./ground.js";
import { RAMP, Traffic } from "./traffic.js";

const $ = (id) => document.getElementById(id);

// MapView joins the layers of the map with its controls.
export class MapView {
  #ground = new Ground($("ground"));
  #traffic = new Traffic($("traffic"));
  #camera = new Camera($("traffic"), () => this.#moved());
  #bounds = new Bounds();
  #pointer = null;
  #scheduled = false;

  constructor() {
    $("ramp").style.background = `linear-gradient(to right, ${RAMP})`;
    $("closer").onclick = () => this.#camera.zoom(1.5);
    $("farther").onclick = () => this.#camera.zoom(1 / 1.5);
    $("fit").onclick = () => this.#camera.fit(this.#bounds);
    $("colouring").onchange = () => this.#recolour();
    $("traffic").onpointermove = (e) => this.#point(e.buttons ? null : [e.offsetX, e.offsetY]);
    $("traffic").onpointerleave = () => this.#point(null);
    new ResizeObserver(() => this.#reframe()).observe($("map"));
    this.#recolour();
  }

  clear() {
    this.#bounds = new Bounds();
    this.#camera.steered = false;
    this.#traffic.clear();
    this.setMap({});
  }

  setMap(map) {
    this.#ground.load(map, this.#bounds);
    this.#reframe();
  }

  setNodes(nodes) {
    this.#traffic.update(nodes);
    if (nodes.x.reduce((grew, x, i) => this.#bounds.cover(x, nodes.y[i]) || grew, false)) this.#reframe();
    this.#redraw();
  }

  #recolour() {
    this.#traffic.colourBy($("colouring").querySelector(":checked").value);
    this.#redraw();
  }

  #point(at) {
    this.#pointer = at;
    this.#redraw();
  }

  #reframe() {
    if (!this.#camera.steered) this.#camera.fit(this.#bounds);
    this.#moved();
  }

  #moved() {
    const projection = this.#camera.projection();
    const metres = roundUp(50 / projection.scale);
    $("rule").style.width = `${metres * projection.scale}px`;
    $("metres").textContent = metres < 1000 ? show(metres, 1, "m") : show(metres / 1000, 0, "km");
    this.#ground.show(projection);
    this.#redraw();
  }

  #redraw() {
    if (this.#scheduled) return;
    this.#scheduled = true;
    requestAnimationFrame(() => {
      this.#scheduled = false;
      const projection = this.#camera.projection();
      if (this.#traffic.draw(projection)) this.#redraw();
      this.#label(projection);
    });
  }

  #label(projection) {
    const write = (id, text) => {
      if ($(id).textContent !== text) $(id).textContent = text; // spares a layout in every frame
    };
    const [least, most] = this.#traffic.legend() ?? ["", ""];
    $("legend").hidden = !most;
    write("least", least);
    write("most", most);
    const tip = this.#pointer ? this.#traffic.describe(...this.#pointer, projection) : "";
    $("tip").hidden = !tip;
    write("tip", tip);
    if (!tip) return;
    $("tip").style.left = `${Math.min(this.#pointer[0] + 14, projection.width - $("tip").offsetWidth)}px`;
    $("tip").style.top = `${Math.min(this.#pointer[1] + 14, projection.height - $("tip").offsetHeight)}px`;
  }
}
