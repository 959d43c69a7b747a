// Machines: their parts, the cursor on plots against time, and the clock that drives both.

import { button, caption, html, inkOf, setAll, setText, svg } from "./dom.js";
import { inside, interpolate, point, poseMatrix } from "./geometry.js";

/** @typedef {import("./plot.js").Plot} Plot */

// A run plays in real time if that is within these limits, then holds its last pose.
const SHORTEST_S = 5;
const LONGEST_S = 10;
const HOLD_S = 1;
const NOTCHES = 500;

/** @param {Item} item @param {Style} style */
export function makePart(item, style) {
  const tag = item.text ? "text" : item.lengths.at(-1) ? "path" : "circle";
  const tint =
    item.fill === null
      ? ""
      : `;fill:color-mix(in srgb,var(--ink) ${Math.round(100 * item.fill)}%,var(--paper))`;
  const node = svg(tag, null, { class: "ctl-ink ctl-moving", style: inkOf(style) + tint });
  if (tag === "path" && style.dash.length)
    setAll(node, { "stroke-dasharray": style.dash.join(" ") });
  return node;
}

/** What does not change as a part moves. @param {Element} node @param {Item} item */
export function shapePart(node, item) {
  if (node.tagName === "circle") return setAll(node, { r: item.radius });
  if (item.text) {
    const [across, up] = item.alignment;
    const anchor = ["end", "middle", "start"][across + 1];
    return setAll(node, { text: item.text, "text-anchor": anchor, dy: `${0.33 - 0.55 * up}em` });
  }
  const [xs, ys] = item.columns.slice(-2);
  const pieces = Array.from(xs, (x, k) => (Number.isNaN(x + ys[k]) ? "|" : `${x} ${ys[k]} `));
  const close = item.fill === null ? "" : "Z";
  const lines = pieces.join("").split("|").filter(Boolean);
  setAll(node, { d: lines.map((line) => `M${line}${close}`).join("") });
}

/** @param {Plot} plot @param {number} k @param {number} time */
export function posePart(plot, k, time) {
  const { columns } = plot.items[k];
  const [x, y, angle, width, height, opacity] = columns
    .slice(0, 6)
    .map((track) => interpolate(columns[6], track, time));
  const at = /** @type {Pair} */ ([plot.x.pixel(x), plot.y.pixel(y)]);
  const node = plot.nodes[k];
  const matrix =
    node.tagName === "path"
      ? poseMatrix(at, angle, width, height, plot.x.factor, plot.y.factor)
      : [1, 0, 0, 1, ...at];
  const seen = matrix.every(Number.isFinite);
  setAll(node, seen ? { transform: `matrix(${matrix.join(" ")})`, opacity } : { opacity: 0 });
}

/** A line at this time, with a dot on each signal. @param {Plot} plot @param {number | null} time */
export function drawCursor(plot, time) {
  const { cursor, frame } = plot;
  const x = time === null || !plot.scene.x.time ? Number.NaN : plot.x.pixel(time);
  if (!inside(frame, x, frame.top)) return cursor.replaceChildren();
  const signals = plot.items.filter(
    (item) =>
      item?.kind === "Curve" && item.style !== "ghost" && !plot.look.styles[item.style].scenery,
  );
  // A tick can come between taking in a frame and drawing it.
  if (signals.some((item) => !item.xs)) return;
  if (cursor.children.length !== 1 + signals.length) {
    cursor.replaceChildren(
      svg("path", null),
      ...signals.map(() => svg("circle", null, { class: "ctl-ink" })),
    );
  }
  setAll(cursor.children[0], { d: `M${point(x, frame.top)}V${frame.bottom}` });
  signals.forEach(({ xs, ys, style }, k) => {
    const y = interpolate(xs, ys, x);
    const seen = inside(frame, x, y) && x >= xs[0] - 1 && x <= xs.at(-1) + 1;
    const ink = inkOf(plot.look.styles[style]);
    setAll(cursor.children[k + 1], seen ? { cx: x, cy: y, r: 3.5, style: ink } : { r: 0 });
  });
}

export class Player {
  /** @type {Frame["period"]} */
  period = null;
  /** How far through the run it is; null rests at the scene's own moment. @type {number | null} */
  share = null;
  playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  visible = false;
  request = 0;

  /** @param {(time: number | null) => void} show */
  constructor(show) {
    this.show = show;
    this.root = html("div", null, { class: "ctl-player" });
    this.toggle = button(this.root, "", "", () => this.play(!this.playing));
    this.scrubber = html("input", this.root, { type: "range", max: NOTCHES, "aria-label": "Time" });
    this.clock = html("span", this.root);
    this.scrubber.addEventListener("input", () => {
      this.share = this.scrubber.valueAsNumber / NOTCHES;
      this.play(false);
    });
    this.observer = new IntersectionObserver((entries) => {
      this.visible = entries.at(-1).isIntersecting;
      this.play(this.playing);
    });
  }

  /** @param {Frame["period"]} period @param {Element | undefined} home the machine's panel */
  update(period, home) {
    if (!period && !this.period) return;
    this.period = period;
    if (!period) {
      this.stop();
      this.root.remove();
    } else if (this.root.parentElement !== home) {
      home.append(this.root);
      this.observer.disconnect();
      this.observer.observe(home);
    }
    this.draw();
  }

  /** @param {boolean} playing */
  play(playing) {
    this.playing = playing;
    caption(this.toggle, playing ? "pause" : "play", playing ? "Pause" : "Play");
    cancelAnimationFrame(this.request);
    let before = 0;
    const tick = (/** @type {number} */ now) => {
      const seconds = Math.min(LONGEST_S, Math.max(SHORTEST_S, this.period[1] - this.period[0]));
      // A hidden tab gets no ticks, and should carry on from where it was.
      const elapsed = Math.min(0.25, (now - (before || now)) / 1000);
      this.share = ((this.share ?? 0) + elapsed / seconds) % (1 + HOLD_S / seconds);
      before = now;
      this.draw();
      this.request = requestAnimationFrame(tick);
    };
    if (playing && this.visible && this.period) this.request = requestAnimationFrame(tick);
    this.draw();
  }

  draw() {
    if (!this.period) return this.show(null);
    const [start, end, moment] = this.period;
    const time = this.share === null ? moment : start + Math.min(1, this.share) * (end - start);
    const decimals = Math.min(9, Math.max(0, 2 - Math.floor(Math.log10(end - start))));
    this.scrubber.valueAsNumber = (NOTCHES * (time - start)) / (end - start);
    setText(this.clock, `t = ${time.toFixed(decimals)}`);
    this.show(time);
  }

  stop() {
    cancelAnimationFrame(this.request);
    this.observer.disconnect();
  }
}
