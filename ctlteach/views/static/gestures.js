// Pointer, touch and keyboard on one plot. Zoom, pan and hover never leave the browser.

import { button, setAll, setText } from "./dom.js";
import { confined, inside, nearestOn, shortNumber, unwarp } from "./geometry.js";

/** @type {Record<string, Pair>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const REACH = { mouse: 12, touch: 22 };

/** @typedef {ReturnType<typeof nearestOn> & {item: Item, k: number}} Hit */

/** @param {import("./plot.js").Plot} plot @param {import("./pacer.js").Pacer} pacer */
export function addGestures(plot, pacer) {
  const { svg } = plot;
  const token = Math.random();
  /** @type {{grab?: Hit, start: Pair, last: Pair, gesture: number, box: DOMRect, panning?: boolean}} */
  let drag = null;
  let serial = 0;

  /** @param {MouseEvent} event @returns {Pair} */
  const pixelOf = (event) => {
    // A drag keeps the frame that it began in, even if the notebook scrolls under the pointer.
    const box = drag?.box ?? svg.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  /** @param {Pair} pixel */
  const warpedAt = ([x, y]) => [plot.x.warped(x), plot.y.warped(y)];
  /** @param {number} factor */
  const zoom = (factor) => {
    const { left, right, top, bottom } = plot.frame;
    plot.moveView(factor, (left + right) / 2, (top + bottom) / 2);
  };

  /** @param {(item: Item) => boolean} wanted @param {Pair} pixel @param {number} reach */
  function nearest(wanted, [x, y], reach) {
    /** @type {Hit} */
    let best = null;
    plot.items.forEach((item, k) => {
      if (!item?.xs || !wanted(item)) return;
      const { at } = item;
      const hit = at
        ? nearestOn([at[0], at[0]], [at[1], at[1]], x, y)
        : nearestOn(item.xs, item.ys, x, y);
      if (hit.distance <= (best?.distance ?? reach)) best = { ...hit, item, k };
    });
    return best;
  }
  /** @param {Pair} pixel @param {number} reach */
  const grabbable = (pixel, reach) =>
    nearest((item) => item.kind === "Handle", pixel, reach) ??
    nearest((item) => item.draggable, pixel, reach / 2);

  /** @param {number} item @param {number} gesture @param {Pair} from @param {Pair} to */
  function sendMove(item, gesture, from, to, passing = false) {
    const [start, end] = [warpedAt(from), warpedAt(to)];
    pacer.send({
      type: "move",
      panel: plot.index,
      item,
      gesture: `${plot.index}.${gesture}.${token}`,
      x: unwarp(plot.scene.x, end[0]),
      y: unwarp(plot.scene.y, end[1]),
      dx: end[0] - start[0],
      dy: end[1] - start[1],
      passing,
    });
  }

  /** @param {Pair | null} pixel */
  function hover(pixel) {
    const grab = pixel && grabbable(pixel, REACH.mouse);
    const isData = (/** @type {Item} */ item) =>
      item.kind === "Curve" && !plot.look.styles[item.style].scenery;
    const hit = pixel && inside(plot.frame, ...pixel) && nearest(isData, pixel, 16);
    svg.style.cursor = grab ? "grab" : "";
    let text = "";
    if (grab?.item.at) {
      text = `${grab.item.name}\ndrag, or use the arrow keys${grab.item.removable ? "; Delete removes" : ""}`;
    } else if (hit) {
      const { x, y } = plot.scene;
      const [atX, atY] = warpedAt([hit.x, hit.y]);
      const between = (/** @type {Numbers} */ v) =>
        v[hit.index] + hit.share * (v[hit.index + 1] - v[hit.index]);
      const values = [
        ...hit.item.hover.map(([name, unit], k) => ({
          name,
          unit,
          value: between(hit.item.columns[k + 2]),
        })),
        // On an axis with ticks of its own, a position is not a value.
        { ...x, value: x.ticks ? NaN : unwarp(x, atX) },
        { ...y, value: y.ticks ? NaN : unwarp(y, atY) },
      ].filter(({ value }) => Number.isFinite(value));
      const lines = values.map(
        ({ name, unit, value }) => `${name} = ${shortNumber(value, 3)} ${unit}`,
      );
      text = [hit.item.label, ...lines].filter(Boolean).join("\n");
      setAll(plot.probe, { cx: hit.x, cy: hit.y });
    }
    plot.probe.setAttribute("visibility", hit && !grab?.item.at ? "visible" : "hidden");
    setText(plot.tip, text);
    if (!text) return;
    const [width, height] = plot.size;
    /** @param {number} at @param {number} size */
    const flip = (at, size) => (at > size / 2 ? "calc(-100% - 12px)" : "12px");
    const style = { left: `${pixel[0]}px`, top: `${pixel[1]}px` };
    Object.assign(plot.tip.style, style, {
      translate: `${flip(pixel[0], width)} ${flip(pixel[1], height)}`,
    });
  }

  svg.addEventListener("pointerdown", (event) => {
    if (event.button || !plot.frame) return;
    const pixel = pixelOf(event);
    const grab = grabbable(pixel, event.pointerType === "mouse" ? REACH.mouse : REACH.touch);
    drag = { grab, start: pixel, last: pixel, gesture: ++serial, box: svg.getBoundingClientRect() };
    const at = grab?.item.at;
    plot.held = at ? { k: grab.k, name: grab.item.name, asked: at, pointer: at } : null;
    if (at) plot.nodes[grab.k].focus({ preventScroll: true });
    svg.setPointerCapture(event.pointerId);
    event.preventDefault();
    hover(grab || event.pointerType === "mouse" ? null : pixel);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!plot.frame) return;
    const pixel = pixelOf(event);
    if (!drag) return hover(pixel);
    if (drag.grab) {
      // The handle keeps its offset from the pointer, and stays where it can be seen.
      const from = drag.grab.item.at ?? drag.start;
      const to = confined(
        plot.frame,
        from[0] + pixel[0] - drag.start[0],
        from[1] + pixel[1] - drag.start[1],
      );
      sendMove(drag.grab.k, drag.gesture, from, to, true);
      if (plot.held) {
        plot.held.pointer = to;
        plot.drawItem(plot.held.k);
      }
    } else if (drag.panning || Math.hypot(pixel[0] - drag.start[0], pixel[1] - drag.start[1]) > 4) {
      plot.moveView(1, ...pixel, pixel[0] - drag.last[0], pixel[1] - drag.last[1]);
      Object.assign(drag, { last: pixel, panning: true });
    }
  });
  for (const type of ["pointerup", "pointercancel"]) {
    svg.addEventListener(type, () => {
      if (drag?.grab) pacer.release();
      drag = null;
    });
  }
  svg.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && hover(null));
  // A finger on a handle drags it; anywhere else it may still scroll the page.
  svg.addEventListener("touchstart", (event) => drag?.grab && event.preventDefault(), {
    passive: false,
  });
  svg.addEventListener("dblclick", () => plot.fit());
  svg.addEventListener(
    "wheel",
    (event) => {
      if (!(event.ctrlKey || event.metaKey) || !plot.frame) return;
      event.preventDefault();
      plot.moveView(Math.exp(Math.max(-60, Math.min(60, event.deltaY)) / 250), ...pixelOf(event));
    },
    { passive: false },
  );

  svg.addEventListener("keydown", (event) => {
    const k = Number(/** @type {SVGElement} */ (event.target).dataset.item);
    const item = plot.items[k];
    if (!item?.at) return;
    if (event.key in ARROWS) {
      const step = event.shiftKey ? 20 : 4;
      const [dx, dy] = ARROWS[event.key];
      sendMove(k, ++serial, item.at, [item.at[0] + dx * step, item.at[1] + dy * step]);
    } else if (["Delete", "Backspace"].includes(event.key) && item.removable) {
      pacer.send({ type: "remove", panel: plot.index, item: k });
    } else return;
    event.preventDefault();
    event.stopPropagation();
  });

  button(plot.tools, "+", "Zoom in (or Ctrl + wheel)", () => zoom(1 / 1.6));
  button(plot.tools, "−", "Zoom out", () => zoom(1.6));
  button(plot.tools, "fit", "Fit the view (or double-click)", () => plot.fit());
}
