// One panel as SVG. Its nodes are made once and then only updated.

import { drawAxes, frameFor } from "./axes.js";
import { html, inkOf, setAll, setText, svg } from "./dom.js";
import {
  anticipated,
  areaPath,
  arrowPath,
  arrowPlaces,
  confined,
  emptiestCorner,
  inside,
  linePath,
  makeScale,
  placeLabel,
  point,
  SHAPES,
  suggested,
  toPixels,
} from "./geometry.js";
import { drawCursor, makePart, posePart, shapePart } from "./motion.js";

const LAYERS = ["Region", "Curve", "Markers", "Moving", "Label", "Handle"];

const SIDES = /** @type {const} */ (["x", "y"]);

/** @param {Scene} [s] */
const kindOf = (s) => s && [s.title, s.x.label, s.y.label, s.x.log, s.y.log, s.bare].join();
/** @param {Scene} [s] */
const rulingOf = (s) => s && JSON.stringify([s.x.ticks, s.y.ticks, s.fine, s.equal]);
/** @param {Item} [i] */
const lookOf = (i) =>
  i &&
  [
    i.kind,
    i.style,
    i.dashed,
    i.shape,
    i.draggable,
    i.arrows > 0,
    i.fill,
    !i.text,
    !i.lengths[7],
  ].join();

export class Plot {
  /** @type {Item[]} */
  items = [];
  /** @type {SVGElement[]} */
  nodes = [];
  /** The items that have changed since they were drawn. @type {Set<number>} */
  changed = new Set();
  /** The handle being dragged. @type {{k: number, name: string, asked: Pair, pointer: Pair} | null} */
  held = null;
  /** The time at which machines and the cursor are shown. @type {number | null} */
  time = null;
  /** The ranges to show, in warped values. @type {{x: Pair, y: Pair}} */
  view;
  /** @type {Scale} */
  x;
  /** @type {Scale} */
  y;
  /** Kept while a drag goes on, so that the note does not jump about. @type {Box | null} */
  noteBox = null;
  legendKey = "";
  axesChanged = false;
  zoomed = false;
  size = [0, 0];

  /** @param {Element} parent @param {Look} look @param {number} index */
  constructor(parent, look, index) {
    this.look = look;
    this.index = index;
    this.root = html("div", parent, { class: "ctl-panel" });
    const head = html("div", this.root, { class: "ctl-head" });
    this.title = html("b", head);
    this.legend = html("span", head, { class: "ctl-legend" });
    this.body = html("div", this.root, { class: "ctl-body" });
    this.svg = svg("svg", this.body, { role: "group" });
    this.axes = svg("g", this.svg);
    this.layers = Object.fromEntries(LAYERS.map((kind) => [kind, svg("g", this.svg)]));
    this.probe = svg("circle", this.svg, { class: "ctl-probe", r: 4, visibility: "hidden" });
    // A sheet of its own, so that its moving does not repaint the curves.
    this.cursor = svg("svg", this.body, { class: "ctl-cursor", "aria-hidden": "true" });
    this.note = html("div", this.body, { class: "ctl-note" });
    this.tip = html("div", this.body, { class: "ctl-tip" });
    this.tools = html("div", this.body, { class: "ctl-tools" });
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

  /**
   * Takes in a frame; `drawChanges` shows it.
   * @param {Scene} scene @param {ArrayBufferLike} data @param {boolean} refit
   */
  update(scene, data, refit) {
    if (refit || kindOf(scene) !== kindOf(this.scene)) {
      this.view = { x: suggested(scene.x), y: suggested(scene.y) };
      this.zoomed = false;
      this.axesChanged = true;
      this.svg.setAttribute("aria-label", scene.title);
      this.root.classList.toggle("ctl-bare", scene.bare);
    }
    this.axesChanged ||= rulingOf(scene) !== rulingOf(this.scene);
    this.scene = scene;
    for (const node of this.nodes.splice(scene.items.length)) node?.remove();
    this.items.length = scene.items.length;
    scene.items.forEach((item, k) => {
      if (!item) return;
      let end = item.offset;
      const columns = item.lengths.map((length) => {
        end += 4 * length;
        return new Float32Array(data, end - 4 * length, length);
      });
      this.adopt({ ...item, columns }, k);
      this.changed.add(k);
    });
  }

  drawChanges() {
    setText(this.title, this.scene.title);
    if (this.note.textContent.length !== this.scene.note.length) this.noteBox = null;
    setText(this.note, this.scene.note);
    this.drawLegend();
    if (this.axesChanged) this.drawAll();
    else if (this.frame && (this.changed.size || (this.scene.note && !this.noteBox))) {
      for (const k of this.changed) this.drawItem(k);
      this.drawLabels();
    }
    this.changed.clear();
    this.axesChanged = false;
  }

  /** Shows a dragged handle where the kernel left it. */
  letGo() {
    const k = this.held?.k;
    this.held = null;
    this.drawItem(k);
  }

  /** Notes which move of a drag the present items answer. @param {Gesture} move */
  acknowledge(move) {
    if (!this.held || move.item !== this.held.k) return;
    this.held.asked = [this.x.pixel(move.x), this.y.pixel(move.y)];
    this.changed.add(this.held.k);
  }

  /** @param {number | null} time */
  pose(time) {
    this.time = time;
    if (!this.frame) return;
    this.items.forEach((item, k) => {
      if (item.kind === "Moving" && item.lengths[6] > 1) posePart(this, k, time);
    });
    drawCursor(this, time);
  }

  /**
   * Keeps the item's node where it can, so that a focused handle stays focused.
   * @param {Item} item @param {number} k
   */
  adopt(item, k) {
    if (lookOf(item) !== lookOf(this.items[k])) {
      this.nodes[k]?.remove();
      const node = item.arrows ? this.makeArrowed(item) : this.makeNode(item);
      node.dataset.item = String(k);
      const layer = this.layers[item.kind];
      layer.insertBefore(
        node,
        [...layer.children].find((n) => Number(n.getAttribute("data-item")) > k) ?? null,
      );
      this.nodes[k] = node;
    }
    if (item.kind === "Handle" && item.name !== this.items[k]?.name) {
      this.nodes[k].setAttribute("aria-label", item.name);
    }
    this.items[k] = item;
  }

  /** @param {Item} item */
  makeNode(item) {
    const style = this.look.styles[item.style];
    const common = {
      class: `ctl-ink ctl-${item.kind.toLowerCase()}${SHAPES[item.shape]?.filled ? " ctl-filled" : ""}`,
      style: inkOf(style),
      "data-style": item.style,
    };
    if (item.kind === "Label") return svg("text", null, common);
    if (item.kind === "Moving") return makePart(item, style);
    if (item.kind === "Handle") {
      const node = svg("g", null, { ...common, tabindex: 0, role: "button" });
      svg("circle", node, { r: 10 });
      svg("path", node, { d: `M0 0${SHAPES[item.shape].path}` });
      return node;
    }
    const node = svg("path", null, common);
    if (item.kind === "Region") setAll(node, { "fill-opacity": this.look.shade });
    if (item.kind === "Curve") setAll(node, this.strokeOf(item));
    return node;
  }

  /** @param {Item} item */
  makeArrowed(item) {
    const group = svg("g", null);
    group.append(this.makeNode(item));
    svg("path", group, { class: "ctl-ink ctl-arrows", style: inkOf(this.look.styles[item.style]) });
    return group;
  }

  /** @param {Item} item */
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
      const entry = html("span", this.legend);
      const swatch = this.makeNode(item);
      /** @type {Record<string, string>} */
      const shapes = { Curve: "M0 6h18", Region: "M2 0h14v12h-14z" };
      swatch.setAttribute("d", shapes[item.kind] ?? `M9 6${SHAPES[item.shape].path}`);
      if (item.kind === "Region") setAll(swatch, { "fill-opacity": 2 * this.look.shade });
      svg("svg", entry, { width: 18, height: 12 }).append(swatch);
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
    const stale = SIDES.filter((name) => {
      const [low, high] = suggested(this.scene[name]);
      const shown = this[name];
      const slack = 0.05 * (shown.high - shown.low);
      const shrunk = high - low < 0.45 * (this.view[name][1] - this.view[name][0]);
      return low < shown.low - slack || high > shown.high + slack || shrunk;
    });
    if (stale.length) this.fit();
  }

  /**
   * Scales the view about a pixel and slides it by (dx, dy) pixels.
   * @param {number} factor @param {number} atX @param {number} atY
   */
  moveView(factor, atX, atY, dx = 0, dy = 0) {
    /** @param {Scale} scale @param {number} at @param {number} by @returns {Pair} */
    const moved = ({ low, high, warped, factor: perUnit }, at, by) => {
      const [pivot, shift] = [warped(at), by / perUnit];
      return [pivot + (low - pivot) * factor - shift, pivot + (high - pivot) * factor - shift];
    };
    const view = { x: moved(this.x, atX, dx), y: moved(this.y, atY, dy) };
    const usable = SIDES.every((name) => {
      const [[low, high], [first, last]] = [view[name], suggested(this.scene[name])];
      const ratio = (high - low) / (last - first);
      return factor === 1 || (factor < 1 ? ratio > 1e-5 : ratio < (this.scene[name].log ? 6 : 1e3));
    });
    if (!usable) return;
    this.view = view;
    this.zoomed = true;
    this.drawAll();
  }

  drawAll() {
    const [width, height] = this.size;
    if (!this.scene || width < 80 || height < 50) {
      this.frame = null;
      return;
    }
    const { scene } = this;
    const frame = frameFor(this);
    let { x, y } = this.view;
    if (scene.equal) {
      const spans = [frame.right - frame.left, frame.bottom - frame.top];
      const unit = Math.max((x[1] - x[0]) / spans[0], (y[1] - y[0]) / spans[1]);
      [x, y] = [x, y].map(([a, b], k) => [
        (a + b - unit * spans[k]) / 2,
        (a + b + unit * spans[k]) / 2,
      ]);
    }
    this.frame = frame;
    this.x = makeScale(scene.x, x, frame.left, frame.right);
    this.y = makeScale(scene.y, y, frame.bottom, frame.top);
    this.noteBox = null;
    drawAxes(this);
    for (const k of this.items.keys()) this.drawItem(k);
    this.drawLabels();
    drawCursor(this, this.time);
  }

  /** @param {number} k */
  drawItem(k) {
    const [item, node, frame] = [this.items[k], this.nodes[k], this.frame];
    if (!item || !frame) return;
    if (item.kind === "Moving") {
      shapePart(node, item);
      posePart(this, k, this.time ?? 0);
      return;
    }
    const [xs, ys] = [toPixels(item.columns[0], this.x), toPixels(item.columns[1], this.y)];
    Object.assign(item, { xs, ys });
    if (item.arrows) {
      setAll(node.children[0], { d: linePath(xs, ys, frame) });
      setAll(node.children[1], {
        d: arrowPlaces(xs, ys, frame, item.arrows).map(arrowPath).join(""),
      });
    } else if (item.kind === "Curve") setAll(node, { d: linePath(xs, ys, frame) });
    else if (item.kind === "Region") setAll(node, { d: areaPath(xs, ys, frame) });
    else if (item.kind === "Markers") {
      const marks = [...xs].map((x, i) =>
        inside(frame, x, ys[i]) ? `M${point(x, ys[i])}${SHAPES[item.shape].path}` : "",
      );
      setAll(node, { d: marks.join("") });
    } else if (item.kind === "Handle") {
      // A handle that leaves the frame waits at its edge, where it can still be caught.
      item.at = Number.isNaN(xs[0] + ys[0]) ? [-99, -99] : confined(frame, xs[0], ys[0]);
      const held = this.held?.k === k && this.held.name === item.name && this.held;
      const shown = held ? anticipated(item.at, held.asked, held.pointer) : item.at;
      setAll(node, { transform: `translate(${point(...shown)})` });
      node.classList.toggle("ctl-outside", !inside(frame, xs[0], ys[0]));
    }
  }

  /** @param {Box[]} marks @param {Line[]} curves */
  placeNote(marks, curves) {
    const { font, frame, size } = this;
    // Estimated, since measuring it would lay out the page in the middle of a frame.
    const [length, room] = [
      0.52 * font * this.scene.note.length + 10,
      frame.right - frame.left - 8,
    ];
    const height = 1.3 * font * Math.ceil(length / room);
    const box = emptiestCorner(Math.min(length, room), height, frame, marks, curves);
    const across = box.left > frame.left + 5 ? `right:${size[0] - box.right}` : `left:${box.left}`;
    const down = box.top > frame.top + 5 ? `bottom:${size[1] - box.bottom}` : `top:${box.top}`;
    setAll(this.note, { style: `${across}px;${down}px;max-width:${room - 10}px` });
    return box;
  }

  drawLabels() {
    const { font, frame } = this;
    const taken = this.items
      .filter(
        (item) => item?.kind === "Handle" || (item?.kind === "Markers" && item.lengths[0] < 30),
      )
      .flatMap((item) =>
        [...item.xs].map((x, i) => ({
          left: x - 7,
          right: x + 7,
          top: item.ys[i] - 4,
          bottom: item.ys[i] + 4,
        })),
      )
      .filter((box) => Number.isFinite(box.left + box.top));
    const curves = this.items.filter(
      (item) =>
        item?.kind === "Curve" && (item.style === "axis" || !this.look.styles[item.style].scenery),
    );
    if (this.scene.note) {
      this.noteBox ??= this.placeNote(taken, curves);
      taken.push(this.noteBox);
    }
    this.items.forEach((item, k) => {
      if (item?.kind !== "Label") return;
      const [x, y] = [item.xs[0], item.ys[0]];
      const width = 0.54 * font * item.text.length;
      const box =
        inside(frame, x, y) && placeLabel(x, y, width, font, frame, taken, curves, item.centred);
      if (box) taken.push(box);
      setAll(
        this.nodes[k],
        box ? { text: item.text, x: box.left, y: box.bottom - 0.15 * font } : { text: "" },
      );
    });
  }
}
