// One panel as SVG. Its nodes are made once and then only updated.

function make(tag, parent, attributes = {}) {
  const isHtml = ["div", "span", "button", "table", "tr", "td", "b"].includes(tag);
  const node = isHtml
    ? document.createElement(tag)
    : document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAll(node, attributes);
  parent?.append(node);
  return node;
}

function setAll(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "text") setText(node, value);
    else node.setAttribute(name, value);
  }
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// The style sheet picks one of the two colours by theme.
const inkOf = (style) => `--light:${style.light};--dark:${style.dark};--width:${style.width}px`;
const LAYERS = ["Region", "Curve", "Markers", "Ball", "Label", "Handle"];

class Plot {
  constructor(parent, look, index) {
    Object.assign(this, { look, index, items: [], nodes: [], zoomed: false, size: [0, 0] });
    this.root = make("div", parent, { class: "ctl-panel" });
    const head = make("div", this.root, { class: "ctl-head" });
    this.title = make("b", head);
    this.legend = make("span", head, { class: "ctl-legend" });
    this.body = make("div", this.root, { class: "ctl-body" });
    this.svg = make("svg", this.body, { role: "group" });
    this.axes = make("g", this.svg);
    this.layers = Object.fromEntries(LAYERS.map((kind) => [kind, make("g", this.svg)]));
    this.probe = make("circle", this.svg, { class: "ctl-probe", r: 4, visibility: "hidden" });
    this.note = make("div", this.body, { class: "ctl-note" });
    this.tip = make("div", this.body, { class: "ctl-tip" });
    this.tools = make("div", this.body, { class: "ctl-tools" });
    this.observer = new ResizeObserver(([entry]) => {
      this.size = [entry.contentRect.width, entry.contentRect.height];
      this.font = parseFloat(getComputedStyle(this.root).fontSize) || 12;
      this.drawAll();
    });
    this.observer.observe(this.body);
  }

  destroy() {
    this.observer.disconnect();
    this.root.remove();
  }

  update(scene, data) {
    const kindOf = (s) => s && [s.title, s.x.label, s.y.label, s.x.log, s.y.log, s.bare].join();
    const isNew = kindOf(scene) !== kindOf(this.scene);
    const rulingOf = (s) => s && JSON.stringify([s.x.ticks, s.y.ticks, s.fine]);
    const isRuledAnew = rulingOf(scene) !== rulingOf(this.scene);
    this.scene = scene;
    setText(this.title, scene.title);
    setText(this.note, scene.note);
    if (isNew) this.tools.hidden = scene.bare;
    for (const node of this.nodes.splice(scene.items.length)) node?.remove();
    this.items.length = scene.items.length;
    const changed = [];
    scene.items.forEach((item, k) => {
      if (!item) return;
      item.columns = Array.from(
        { length: item.rows },
        (_, row) => new Float32Array(data, item.offset + 4 * row * item.count, item.count),
      );
      this.adopt(item, k);
      changed.push(k);
    });
    this.drawLegend();
    if (isNew) {
      this.svg.setAttribute("aria-label", scene.title);
      this.fit();
    } else if (isRuledAnew) this.drawAll();
    else if (this.frame) {
      changed.forEach((k) => this.drawItem(k));
      this.drawLabels();
    }
  }

  // Keeps the item's node where it can, so that a focused handle stays focused.
  adopt(item, k) {
    const lookOf = (i) => i && [i.kind, i.style, i.dashed, i.shape, i.draggable, i.arrows > 0].join();
    if (lookOf(item) !== lookOf(this.items[k])) {
      this.nodes[k]?.remove();
      const node = item.arrows ? this.makeArrowed(item) : this.makeNode(item);
      node.dataset.item = k;
      const layer = this.layers[item.kind];
      layer.insertBefore(node, [...layer.children].find((n) => n.dataset.item > k) ?? null);
      this.nodes[k] = node;
    }
    if (item.kind === "Handle" && item.name !== this.items[k]?.name) {
      this.nodes[k].setAttribute("aria-label", item.name);
    }
    this.items[k] = item;
  }

  makeNode(item) {
    const style = this.look.styles[item.style];
    const common = {
      class: `ctl-ink ctl-${item.kind.toLowerCase()}${SHAPES[item.shape]?.filled ? " ctl-filled" : ""}`,
      style: inkOf(style),
      "data-style": item.style,
    };
    if (item.kind === "Label") return make("text", null, common);
    if (item.kind === "Ball") return make("circle", null, common);
    if (item.kind === "Handle") {
      const node = make("g", null, { ...common, tabindex: 0, role: "button" });
      make("circle", node, { r: 10 });
      make("path", node, { d: `M0 0${SHAPES[item.shape].path}` });
      return node;
    }
    const node = make("path", null, common);
    if (item.kind === "Region") node.setAttribute("fill-opacity", this.look.shade);
    if (item.kind === "Curve") setAll(node, this.strokeOf(item));
    return node;
  }

  makeArrowed(item) {
    const group = make("g");
    group.append(this.makeNode(item));
    make("path", group, { class: "ctl-ink ctl-arrows", style: inkOf(this.look.styles[item.style]) });
    return group;
  }

  strokeOf(item) {
    const style = this.look.styles[item.style];
    const dash = item.dashed ? this.look.dash : style.dash;
    return { "stroke-dasharray": dash.join(" ") || "none" };
  }

  drawLegend() {
    const named = new Map(this.items.filter((i) => i?.label).map((i) => [i.label, i]));
    const key = [...named.values()].map((i) => [i.label, i.style, i.dashed]).join();
    if (key === this.legendKey) return;
    this.legendKey = key;
    this.legend.replaceChildren();
    for (const [label, item] of named) {
      const entry = make("span", this.legend);
      const swatch = this.makeNode(item);
      const shapes = { Curve: "M0 6h18", Region: "M2 0h14v12h-14z" };
      swatch.setAttribute("d", shapes[item.kind] ?? `M9 6${SHAPES[item.shape].path}`);
      if (item.kind === "Region") swatch.setAttribute("fill-opacity", 2 * this.look.shade);
      make("svg", entry, { width: 18, height: 12 }).append(swatch);
      entry.append(label);
    }
  }

  fit() {
    this.view = { x: suggested(this.scene.x), y: suggested(this.scene.y) };
    this.zoomed = false;
    this.drawAll();
  }

  // Called at rest. Small changes leave the axes alone, so that designs can be compared by eye.
  settle() {
    if (this.zoomed || !this.frame) return;
    const stale = ["x", "y"].filter((name) => {
      const [low, high] = suggested(this.scene[name]);
      const shown = this[name];
      const slack = 0.05 * (shown.high - shown.low);
      const shrunk = high - low < 0.45 * (this.view[name][1] - this.view[name][0]);
      return low < shown.low - slack || high > shown.high + slack || shrunk;
    });
    if (stale.length) this.fit();
  }

  // Scales the view about a pixel and slides it by (dx, dy) pixels.
  moveView(factor, atX, atY, dx = 0, dy = 0) {
    const moved = (scale, at, by) => {
      const pivot = scale.warped(at);
      return [scale.low, scale.high].map((v) => pivot + (v - pivot) * factor - by / scale.factor);
    };
    const view = { x: moved(this.x, atX, dx), y: moved(this.y, atY, dy) };
    const usable = (name) => {
      const [low, high] = view[name];
      const ratio = (high - low) / (warp(this.scene[name], this.scene[name].high) - suggested(this.scene[name])[0]);
      return factor === 1 || (factor < 1 ? ratio > 1e-5 : ratio < (this.scene[name].log ? 6 : 1e3));
    };
    if (!usable("x") || !usable("y")) return;
    Object.assign(this, { view, zoomed: true });
    this.drawAll();
  }

  drawAll() {
    const [width, height] = this.size;
    if (!this.scene || width < 80 || height < 50) return;
    const { font, scene } = this;
    const below = scene.bare ? 2 : 2.6 * font;
    const widest = (range) =>
      Math.max(...this.yTicks({ low: range[0], high: range[1] }, height - below - 5).map((t) => t.text.length));
    const left = scene.bare ? 2 : font * Math.max(4.7, 1.7 + 0.58 * widest(this.view.y));
    const frame = { left, right: width - 10, top: 5, bottom: height - below };
    let { x, y } = this.view;
    if (scene.equal) {
      const spans = [frame.right - frame.left, frame.bottom - frame.top];
      const unit = Math.max((x[1] - x[0]) / spans[0], (y[1] - y[0]) / spans[1]);
      [x, y] = [x, y].map(([a, b], k) => [(a + b - unit * spans[k]) / 2, (a + b + unit * spans[k]) / 2]);
    }
    this.frame = frame;
    this.x = makeScale(scene.x, x, frame.left, frame.right);
    this.y = makeScale(scene.y, y, frame.bottom, frame.top);
    this.note.style.left = `${frame.left + 4}px`;
    this.note.style.bottom = `${below + 4}px`;
    this.axes.replaceChildren();
    this.axes.classList.toggle("ctl-fine", scene.fine);
    if (!scene.bare) this.drawAxes();
    this.items.forEach((_, k) => this.drawItem(k));
    this.drawLabels();
  }

  yTicks(range, pixels) {
    return makeTicks(this.scene.y, range, Math.max(3, pixels / (1.8 * this.font)), this.scene.fine);
  }

  drawAxes() {
    const { frame, font, scene, axes } = this;
    const { left, right, top, bottom } = frame;
    const grid = { major: "", minor: "" };
    const write = (text, x, y, anchor, extra) =>
      make("text", axes, { text, x, y, "text-anchor": anchor, ...extra });
    for (const { value, text } of makeTicks(scene.x, this.x, Math.max(2, (right - left) / (4 * font)), scene.fine)) {
      const x = this.x.pixel(value);
      grid[text ? "major" : "minor"] += `M${point(x, top)}V${bottom}`;
      const overhang = Math.max(0, x + 0.3 * font * text.length - this.size[0]);
      if (text) write(text, x - overhang, bottom + 1.1 * font, "middle", { class: "ctl-tick" });
    }
    for (const { value, text } of this.yTicks(this.y, bottom - top)) {
      const y = this.y.pixel(value);
      grid[text ? "major" : "minor"] += `M${point(left, y)}H${right}`;
      if (text) write(text, left - 4, y + 0.33 * font, "end", { class: "ctl-tick" });
    }
    make("path", axes, { class: "ctl-minor", d: grid.minor });
    make("path", axes, { class: "ctl-major", d: grid.major });
    make("path", axes, { class: "ctl-frame", d: `M${left} ${top}H${right}V${bottom}H${left}Z` });
    write(scene.x.label, (left + right) / 2, bottom + 2.25 * font, "middle");
    const length = 0.52 * font * scene.y.label.length;
    const shrink = Math.min(1, this.size[1] / length);
    write(scene.y.label, -Math.max((top + bottom) / 2, (shrink * length) / 2), 0.9 * font, "middle", {
      transform: "rotate(-90)",
      "font-size": shrink * font,
    });
  }

  drawItem(k) {
    const item = this.items[k];
    if (!item) return;
    const { frame } = this;
    const node = this.nodes[k];
    const xs = Float64Array.from(item.columns[0], this.x.pixel);
    const ys = Float64Array.from(item.columns[1], this.y.pixel);
    Object.assign(item, { xs, ys });
    if (item.arrows) {
      node.firstChild.setAttribute("d", linePath(xs, ys, frame));
      node.lastChild.setAttribute("d", arrowPlaces(xs, ys, frame, item.arrows).map(arrowPath).join(""));
    } else if (item.kind === "Curve") node.setAttribute("d", linePath(xs, ys, frame));
    else if (item.kind === "Region") node.setAttribute("d", areaPath(xs, ys, frame));
    else if (item.kind === "Markers") {
      const marks = [...xs].map((x, i) =>
        inside(frame, x, ys[i]) ? `M${point(x, ys[i])}${SHAPES[item.shape].path}` : "",
      );
      node.setAttribute("d", marks.join(""));
    } else if (item.kind === "Handle") {
      // A handle that leaves the frame waits at its edge, where it can still be caught.
      const x = Math.min(frame.right, Math.max(frame.left, xs[0]));
      const y = Math.min(frame.bottom, Math.max(frame.top, ys[0]));
      item.at = Number.isNaN(x + y) ? [-99, -99] : [x, y];
      node.setAttribute("transform", `translate(${point(...item.at)})`);
      node.classList.toggle("ctl-outside", !inside(frame, xs[0], ys[0]));
    } else if (item.kind === "Ball") {
      setAll(node, { r: item.radius, cx: xs.at(-1), cy: ys.at(-1) });
      node.replaceChildren();
      if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
      for (const [attributeName, path] of [["cx", xs], ["cy", ys]]) {
        const values = path.map(Math.round).join(";");
        make("animate", node, { attributeName, values, dur: item.seconds, repeatCount: "indefinite" });
      }
    }
  }

  drawLabels() {
    const { font, frame } = this;
    const taken = this.items
      .filter((item) => item?.kind === "Handle" || (item?.kind === "Markers" && item.count < 30))
      .flatMap((item) =>
        [...item.xs].map((x, i) => ({ left: x - 7, right: x + 7, top: item.ys[i] - 4, bottom: item.ys[i] + 4 })),
      )
      .filter((box) => Number.isFinite(box.left + box.top));
    const curves = this.items.filter(
      (item) => item?.kind === "Curve" && (item.style === "axis" || !this.look.styles[item.style].scenery),
    );
    this.items.forEach((item, k) => {
      if (item?.kind !== "Label") return;
      const [x, y] = [item.xs[0], item.ys[0]];
      const width = 0.54 * font * item.text.length;
      const box = inside(frame, x, y) && placeLabel(x, y, width, font, frame, taken, curves, item.centred);
      if (box) taken.push(box);
      setAll(this.nodes[k], box ? { text: item.text, x: box.left, y: box.bottom - 0.15 * font } : { text: "" });
    });
  }
}

class TablePanel {
  constructor(parent) {
    this.root = make("div", parent, { class: "ctl-panel" });
  }

  destroy() {
    this.root.remove();
  }

  settle() {}

  fit() {}

  update({ table }) {
    const key = JSON.stringify(table);
    if (key === this.key) return;
    this.key = key;
    this.root.replaceChildren();
    make("b", make("div", this.root, { class: "ctl-head" }), { text: table.title });
    const body = make("div", this.root, { class: "ctl-table" });
    const grid = make("table", body);
    table.rows.forEach((cells, row) => {
      const line = make("tr", grid);
      cells.forEach((text, column) => {
        const marked = table.marked.some(([r, c]) => r === row && c === column);
        make("td", line, { text, class: marked ? "ctl-marked" : "" });
      });
    });
    make("div", body, { text: table.note });
  }
}
