// A map of zones that zooms, and reports the zones or stops that are picked on it. It works offline.
const shape = (tag, attributes, text = "") => {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
};
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// A click beside a section puts a stop in it. Any other extends the line.
function placeFor(at, stops) {
  const apart = ([x, y], [u, v]) => Math.hypot(x - u, y - v);
  const detours = stops.slice(1).map((next, n) => (apart(stops[n], at) + apart(at, next)) / apart(stops[n], next));
  const least = Math.min(...detours);
  return least < 1.15 ? detours.indexOf(least) + 1 : stops.length;
}

class ZoneMap {
  constructor(root, outlines) {
    Object.assign(this, { root, outlines, lasso: [] });
    this.zones = outlines.paths.map((d, zone) => Object.assign(shape("path", { d }), { zone }));
    this.svg = shape("svg", { role: "img" });
    this.over = shape("g", { class: "ms-over" });
    this.svg.append(shape("g", { class: "ms-zones" }), this.over);
    this.svg.firstChild.append(...this.zones);
    this.legend = element("div", { className: "ms-legend" });
    this.hint = element("small");
    const tool = (textContent, ariaLabel, onclick) => element("button", { textContent, ariaLabel, onclick });
    this.lassoTool = tool("Lasso", "Lasso zones", () => this.setLassoing(!this.lassoing));
    // On a phone a tap is more often a look than an edit, so a drawn line starts locked.
    this.editTool = tool("Edit stops", "Edit stops", () => {
      this.locked = false;
      this.editTool.hidden = true;
      this.describe();
    });
    const tools = element("div", { className: "ms-tools" });
    tools.append(tool("+", "Zoom in", () => this.zoom(1 / 1.6)), tool("−", "Zoom out", () => this.zoom(1.6)), this.lassoTool, this.editTool);
    root.replaceChildren(this.svg, this.legend, tools);
    const [width, height] = outlines.size;
    this.whole = [-100, -100, width + 200, height + 200];
    this.view = [...this.whole];
    this.listen();
    new ResizeObserver(() => this.data && this.draw()).observe(this.svg);
  }

  listen() {
    const svg = this.svg;
    svg.onwheel = (event) => {
      if (!event.ctrlKey && !this.zoomed && event.deltaY > 0) return; // the page scrolls
      event.preventDefault();
      this.zoom(Math.exp(Math.sign(event.deltaY) * 0.25), this.pointOf(event));
    };
    svg.onpointerdown = (event) => {
      this.press = { at: this.pointOf(event), x: event.clientX, y: event.clientY, zone: event.target.zone };
      svg.setPointerCapture(event.pointerId);
    };
    svg.onpointermove = (event) => {
      if (!this.press) return this.describe(event.target.zone);
      const [x, y] = this.pointOf(event);
      this.press.moved ||= Math.hypot(event.clientX - this.press.x, event.clientY - this.press.y) > 5;
      if (!this.press.moved) return;
      if (this.lassoing) this.lasso.push([x, y]);
      else this.view = [this.view[0] + this.press.at[0] - x, this.view[1] + this.press.at[1] - y, ...this.view.slice(2)];
      this.draw();
    };
    svg.onpointerup = () => {
      const { at, zone, moved } = this.press ?? { moved: true };
      this.press = null;
      if (this.lasso.length > 2) this.pick([...this.data.picked, ...this.inLasso()]);
      else if (!moved) this.click(at, zone);
      this.lasso = [];
      this.draw();
    };
    svg.onpointercancel = () => (this.press = null);
    svg.onpointerleave = () => this.describe();
  }

  pointOf({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return [x, y];
  }

  get pixel() {
    return Math.max(this.view[2] / (this.svg.clientWidth || 600), this.view[3] / (this.svg.clientHeight || 300));
  }

  zoom(factor, about) {
    const [x, y, width, height] = this.view;
    const [atX, atY] = about ?? [x + width / 2, y + height / 2];
    factor = Math.max(factor, 60 / width);
    this.zoomed = width * factor < this.whole[2] - 1;
    this.view = this.zoomed ? [atX + (x - atX) * factor, atY + (y - atY) * factor, width * factor, height * factor] : [...this.whole];
    this.root.classList.toggle("ms-zoomed", this.zoomed);
    this.draw();
  }

  setLassoing(on) {
    this.lassoing = this.lassoTool.ariaPressed = on;
    this.root.classList.toggle("ms-lassoing", on);
  }

  inLasso() {
    const loop = shape("polygon", { points: this.lasso.join(" ") });
    this.over.append(loop);
    this.setLassoing(false);
    const inside = (centre) => centre && loop.isPointInFill(Object.assign(this.svg.createSVGPoint(), { x: centre[0], y: centre[1] }));
    return this.outlines.centres.flatMap((centre, zone) => (inside(centre) ? [zone] : []));
  }

  click(at, zone) {
    const { clicks, picked, stops } = this.data;
    this.describe(zone);
    if (clicks === "stops") {
      if (this.locked) return;
      const hit = stops.findIndex(([x, y]) => Math.hypot(x - at[0], y - at[1]) < 9 * this.pixel);
      this.report({ stops: hit < 0 ? stops.toSpliced(placeFor(at, stops), 0, at.map(Math.round)) : stops.toSpliced(hit, 1) });
    } else if (clicks && zone !== undefined) {
      this.pick(picked.includes(zone) ? picked.filter((other) => other !== zone) : [...picked, zone]);
    }
  }

  pick(zones) {
    this.report({ picked: [...new Set(zones)] });
  }

  // Each report holds the whole of the pick, so a quick second click loses nothing.
  report(pick) {
    this.waiting = { ...pick, stamp: Date.now() };
    Object.assign(this.data, pick);
    this.send("pick", this.waiting);
  }

  describe(zone) {
    const { hint, captions } = this.data;
    const [name, id] = [this.outlines.names[zone], this.outlines.labels[zone]];
    const title = name && name !== id ? `${name} (${id})` : `Zone ${id}`;
    this.hint.textContent = zone === undefined ? (this.locked ? "" : hint) : `${title}: ${captions[zone]}`;
  }

  show(data, send) {
    if (this.waiting?.stamp === data.confirmed || this.waiting?.stamp < Date.now() - 8000) this.waiting = null;
    Object.assign(this, { data: { ...data, ...this.waiting }, send });
    data.classes.forEach((place, zone) => this.zones[zone].setAttribute("fill", data.legend[place][1]));
    const key = ([words, colour]) => {
      const row = element("span", { textContent: words });
      row.prepend(element("i", { style: `background: ${colour}` }));
      return row;
    };
    this.legend.replaceChildren(element("b", { textContent: data.title }), ...data.legend.map(key), this.hint);
    if (data.marked.length) {
      this.hint.before(key(["Where it applies", "none"]));
      this.hint.previousSibling.firstChild.className = "ms-marked";
    }
    this.svg.ariaLabel = `Map: ${data.title}`;
    this.locked = data.stops.length > 1 && (this.locked ?? matchMedia("(pointer: coarse), (max-width: 640px)").matches);
    this.editTool.hidden = !this.locked;
    this.lassoTool.hidden = data.clicks !== "zones";
    if (data.clicks) this.root.dataset.clicks = data.clicks;
    else delete this.root.dataset.clicks;
    this.describe();
    this.draw();
  }

  draw() {
    const { pixel, data } = this;
    const { paths, centres, labels } = this.outlines;
    const text = ([x, y], words) => shape("text", { x, y, "font-size": 11 * pixel }, words);
    const route = (stops) => [
      shape("polyline", { class: "ms-line", points: stops.join(" ") }),
      ...stops.flatMap(([cx, cy], n) => [shape("circle", { class: "ms-stop", cx, cy, r: 8 * pixel }), text([cx, cy], n + 1)]),
    ];
    const flow = ([from, to, width, gain]) => {
      const [[x, y], [u, v]] = [centres[from], centres[to]];
      // Bowed to the right, so that the two directions part.
      const d = `M${x} ${y}Q${(x + u) / 2 - (v - y) / 6} ${(y + v) / 2 + (u - x) / 6} ${u} ${v}`;
      return shape("path", { class: "ms-flow", d, stroke: gain ? "#0b5394" : "#9e3d00", "stroke-width": 1 + 9 * width });
    };
    const [left, top, width, height] = this.view;
    const seen = centres.flatMap((c, zone) => (c && c[0] > left && c[0] < left + width && c[1] > top && c[1] < top + height ? [zone] : []));
    const named = seen.length <= (labels[0].length > 4 ? 12 : 40) && data.clicks !== "stops" ? seen : [];
    this.svg.setAttribute("viewBox", this.view.join(" "));
    this.over.replaceChildren(
      ...data.marked.map((zone) => shape("path", { class: "ms-marked", d: paths[zone] })),
      ...data.picked.map((zone) => shape("path", { class: "ms-picked", d: paths[zone] })),
      ...data.flows.map(flow),
      ...named.map((zone) => text(centres[zone], labels[zone])),
      ...[...data.lines, data.stops].flatMap(route),
      shape("polygon", { class: "ms-picked", points: this.lasso.join(" ") }),
    );
  }
}

export default function ({ data, parentElement, setStateValue }) {
  const root = (parentElement.msRoot ??= parentElement.appendChild(element("div", { className: "ms-map" })));
  root.redraw = () => {
    const outlines = window.modalSplitOutlines?.get(data.name);
    if (!outlines) return;
    if (root.map?.outlines !== outlines) root.map = new ZoneMap(root, outlines);
    root.map.show(data, setStateValue);
  };
  root.listener ??= () => root.redraw();
  window.addEventListener("modalsplit-outlines", root.listener);
  root.redraw();
  return () => window.removeEventListener("modalsplit-outlines", root.listener);
}
