// The drawing: one sheet at a time, with pan and zoom, painted with the current marking.
const $ = (id) => document.getElementById(id);

// Users' text only ever enters the page here, as text.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const isWithin = (module, path) => !path || module === path || module.startsWith(path + ".");

const stage = {
  sheet: null,
  shapes: [],
  view: null,

  open(path) {
    const sheets = net.sheets.filter((sheet) => isWithin(path, sheet.path));
    this.sheet = sheets.find((sheet) => sheet.path === path) ?? sheets.at(-1);
    $("path").replaceChildren(...sheets.flatMap((sheet, depth) => [
      depth ? "›" : "",
      element("button", { onclick: () => this.open(sheet.path) }, sheet.title),
    ]));
    this.shapes = [];
    this.svg = null;
    if (this.sheet.svg) this.draw();
    else $("canvas").replaceChildren(element("p", {}, `${this.sheet.fault || "This part is too large to draw."} Search and the panels still work.`));
    refresh();
  },

  draw() {
    this.svg = new DOMParser().parseFromString(this.sheet.svg, "image/svg+xml").documentElement;
    this.svg.querySelectorAll("title").forEach((title) => title.remove());
    $("canvas").replaceChildren(this.svg);
    const { width, height } = this.svg.viewBox.baseVal;
    this.size = { width, height };
    this.shapes = this.sheet.items.map((item, index) => this.adopt(item, this.svg.getElementById(`n${index}`)));
    this.home();
  },

  // The whole sheet if it can be read at that size, and else where the wagons' way begins.
  home() {
    this.fit();
    if (!this.svg || this.view.scale >= 0.55) return;
    const first = net.results.way?.[0]?.stages[0][0];
    const box = first && this.shapes.find((shape) => shape[first.kind].includes(first.nodes[0]))?.group.getBoundingClientRect();
    const y = box ? this.view.y + this.offset(box.x, box.y + box.height / 2)[1] / this.view.scale : this.view.y;
    this.look($("canvas").clientWidth / 1.6, y, 0.8);
  },

  adopt(item, group) {
    const inside = (nodes) => [...nodes.keys()].filter((index) => isWithin(nodes[index].module, item.path));
    const own = (kind, nodes) => (item.kind === "module" ? inside(nodes) : item.kind === kind ? item.nodes : []);
    const shape = { item, group, places: own("place", net.places), transitions: own("transition", net.transitions) };
    const outline = group.querySelector("ellipse, polygon, path");
    const box = outline.getBBox();
    const isPlace = item.kind === "place";
    outline.classList.add("shape");
    shape.text = document.createElementNS(this.svg.namespaceURI, "text");
    shape.text.setAttribute("class", isPlace ? "count" : "tally");
    shape.text.setAttribute("x", box.x + box.width / 2);
    shape.text.setAttribute("y", isPlace ? box.y + box.height / 2 : box.y - 7);
    group.append(shape.text);
    group.classList.add(item.kind);
    group.classList.toggle("pool", isPlace && net.places[item.nodes[0]].pool);
    group.addEventListener("click", () => this.dragged || clicked(shape));
    return shape;
  },

  paint({ marking, enabled, busy, lit, selected }) {
    for (const { item, group, text, places, transitions } of this.shapes) {
      const tokens = places.reduce((sum, place) => sum + marking[place], 0);
      const working = transitions.reduce((sum, index) => sum + (busy?.[index] ?? 0), 0);
      const ready = transitions.filter((index) => enabled.has(index)).length;
      const has = (chosen) => places.some((p) => chosen.places?.includes(p)) || transitions.some((t) => chosen.transitions?.includes(t));
      const states = { marked: item.kind === "place" && tokens, enabled: ready, busy: working, lit: has(lit), selected: has(selected) };
      for (const [name, on] of Object.entries(states)) group.classList.toggle(name, Boolean(on));
      if (item.kind === "place") {
        text.textContent = tokens || "";
        text.style.fontSize = `${Math.min(14, 44 / String(tokens).length)}px`;
      } else {
        text.textContent = working ? `${working} under way` : ready && item.kind === "module" ? `${ready} can fire` : "";
      }
    }
  },

  // The view is the drawing's point at the centre of the stage, and the pixels to one of its units.
  look(x, y, scale) {
    if (!this.svg) return;
    this.view = { x, y, scale: Math.max(0.01, Math.min(6, scale)) };
    const width = $("canvas").clientWidth / this.view.scale;
    const height = $("canvas").clientHeight / this.view.scale;
    this.svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
  },

  fit() {
    if (!this.svg || $("stage").hidden) return;
    const { width, height } = this.size;
    const scale = Math.min(1.6, $("canvas").clientWidth / width, ($("canvas").clientHeight - 50) / height);
    this.look(width / 2, height / 2, scale);
  },

  offset(clientX, clientY) {
    const frame = $("canvas").getBoundingClientRect();
    return [clientX - frame.left - frame.width / 2, clientY - frame.top - frame.height / 2];
  },

  zoom(factor, [dx, dy] = [0, 0]) {
    if (!this.svg) return;
    const { x, y, scale } = this.view;
    const next = Math.max(0.01, Math.min(6, scale * factor));
    this.look(x + dx / scale - dx / next, y + dy / scale - dy / next, next);
  },

  reveal(kind, index) {
    const find = () => this.shapes.find((shape) => shape.item.kind !== "module" && shape[kind].includes(index));
    if (!find()) this.open(net[kind][index].module);
    const box = find()?.group.getBoundingClientRect();
    if (!box) return;
    const [dx, dy] = this.offset(box.x + box.width / 2, box.y + box.height / 2);
    const { x, y, scale } = this.view;
    this.look(x + dx / scale, y + dy / scale, Math.max(scale, 1));
  },

  listen() {
    let last = null;
    $("canvas").onpointerdown = (event) => { last = event; this.dragged = false; };
    addEventListener("pointerup", () => { last = null; });
    addEventListener("pointermove", (event) => {
      if (!last || !this.svg) return;
      const dx = event.clientX - last.clientX, dy = event.clientY - last.clientY;
      if (!this.dragged && Math.hypot(dx, dy) < 4) return;
      this.dragged = true;
      last = event;
      this.look(this.view.x - dx / this.view.scale, this.view.y - dy / this.view.scale, this.view.scale);
    });
    $("canvas").addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 500)), this.offset(event.clientX, event.clientY));
    }, { passive: false });
    $("zoom-in").onclick = () => this.zoom(1.4);
    $("zoom-out").onclick = () => this.zoom(1 / 1.4);
    $("fit").onclick = () => this.fit();
    addEventListener("resize", () => { this.fit(); refresh(); });
  },
};
