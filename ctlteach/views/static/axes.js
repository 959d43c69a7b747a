// A plot's frame, grid, numbers and axis labels.

import { svg } from "./dom.js";
import { makeTicks, point } from "./geometry.js";

/** @typedef {import("./plot.js").Plot} Plot */

/** @param {Plot} plot @param {{low: number, high: number}} range @param {number} pixels */
const yTicks = ({ scene, font }, range, pixels) =>
  makeTicks(scene.y, range, Math.max(3, pixels / (1.8 * font)), scene.fine);

/** What is left for the data. @param {Plot} plot @returns {Box} */
export function frameFor(plot) {
  const { font, scene, size, view } = plot;
  const [right, top, bottom] = [size[0] - 10, 5, size[1] - (scene.bare ? 2 : 2.6 * font)];
  const ticks = yTicks(plot, { low: view.y[0], high: view.y[1] }, bottom - top);
  const widest = Math.max(...ticks.map(({ text }) => text.length));
  return { left: scene.bare ? 2 : font * Math.max(4.7, 1.7 + 0.58 * widest), right, top, bottom };
}

/** @param {Plot} plot */
export function drawAxes(plot) {
  const { frame, font, scene, axes, size } = plot;
  const { left, right, top, bottom } = frame;
  axes.replaceChildren();
  axes.classList.toggle("ctl-fine", scene.fine);
  if (scene.bare) return;
  const grid = { major: "", minor: "" };
  /** @param {string} text @param {number} x @param {number} y @param {string} anchor */
  const write = (text, x, y, anchor, extra = {}) =>
    svg("text", axes, { text, x, y, "text-anchor": anchor, ...extra });
  for (const { value, text } of makeTicks(
    scene.x,
    plot.x,
    Math.max(2, (right - left) / (4 * font)),
    scene.fine,
  )) {
    const x = plot.x.pixel(value);
    grid[text ? "major" : "minor"] += `M${point(x, top)}V${bottom}`;
    const overhang = Math.max(0, x + 0.3 * font * text.length - size[0]);
    if (text) write(text, x - overhang, bottom + 1.1 * font, "middle", { class: "ctl-tick" });
  }
  for (const { value, text } of yTicks(plot, plot.y, bottom - top)) {
    const y = plot.y.pixel(value);
    grid[text ? "major" : "minor"] += `M${point(left, y)}H${right}`;
    if (text) write(text, left - 4, y + 0.33 * font, "end", { class: "ctl-tick" });
  }
  svg("path", axes, { class: "ctl-minor", d: grid.minor });
  svg("path", axes, { class: "ctl-major", d: grid.major });
  svg("path", axes, { class: "ctl-frame", d: `M${left} ${top}H${right}V${bottom}H${left}Z` });
  write(scene.x.label, (left + right) / 2, bottom + 2.25 * font, "middle");
  const length = 0.52 * font * scene.y.label.length;
  const shrink = Math.min(1, size[1] / length);
  write(scene.y.label, -Math.max((top + bottom) / 2, (shrink * length) / 2), 0.9 * font, "middle", {
    transform: "rotate(-90)",
    "font-size": shrink * font,
  });
}
