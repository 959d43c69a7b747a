// The widget: a grid of panels, the read-outs, and the conversation with the kernel.

import { html, setAll } from "./dom.js";
import { addGestures } from "./gestures.js";
import { Player } from "./motion.js";
import { Pacer } from "./pacer.js";
import { Plot } from "./plot.js";
import { Room } from "./room.js";
import { drawReadouts, TablePanel } from "./text.js";

const REST_MS = 600;
const SILENCE_MS = 1500;

/**
 * anywidget drops every message to a widget whose script took over two seconds to load, as it can
 * on a slow computer. This hands them straight to the ipywidgets class underneath.
 * @param {Model} model
 */
async function restoreHearing(model) {
  const whole = await model.widget_manager?.get_model?.(model.get("opening").id);
  if (!whole?.comm) return;
  const handler = Object.getPrototypeOf(Object.getPrototypeOf(whole))._handle_comm_msg;
  if (!handler) return;
  whole.comm.on_msg(handler.bind(whole));
  model.send({ type: "ready" });
}

/** @param {{model: Model, el: HTMLElement}} view */
function render({ model, el }) {
  const look = model.get("look");
  el.classList.add("ctl-holder");
  // The attribute keeps JupyterLab's own shortcuts off the arrow keys.
  const root = html("div", el, { class: "ctl-board", "data-lm-suppress-shortcuts": "true" });
  const grid = html("div", root, { class: "ctl-grid" });
  const footer = html("div", root, { class: "ctl-footer" });
  const readouts = html("div", footer, { class: "ctl-readouts" });
  /** @type {(Plot | TablePanel)[]} */
  const panels = [];
  const plots = () => panels.filter((panel) => panel instanceof Plot);
  const listening = new AbortController();
  const room = new Room(grid, footer, look.height, listening.signal);
  const pacer = new Pacer(
    (message) => model.send(message),
    (busy) => {
      setAll(root, { "aria-busy": String(busy) });
      if (!busy && !pressed) for (const plot of plots()) plot.letGo();
    },
  );
  const player = new Player((time) => {
    for (const plot of plots()) plot.pose(time);
  });

  // Axes hold still while any pointer is down, on a plot or on a slider.
  let pressed = false;
  /** @type {ReturnType<typeof setTimeout>} */
  let restTimer;
  function settleSoon() {
    clearTimeout(restTimer);
    restTimer = setTimeout(() => {
      if (!pressed) for (const plot of plots()) plot.settle();
    }, REST_MS);
  }
  for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
    const track = () => {
      pressed = type === "pointerdown";
      settleSoon();
    };
    document.addEventListener(type, track, { capture: true, signal: listening.signal });
  }

  // Every frame is taken in, since it holds only differences, but of those that come between two
  // refreshes of the screen only the first and the last are drawn.
  /** @type {Frame | null} */
  let undrawn = null;
  let refresh = 0;
  let frames = 0;

  /** @param {Frame} frame @param {DataView} view */
  function take(frame, view) {
    const data = view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);
    for (const panel of panels.splice(frame.panels.length)) panel.destroy();
    frame.panels.forEach((scene, k) => {
      if (!(panels[k] instanceof (scene.table ? TablePanel : Plot))) {
        panels[k]?.destroy();
        const made = scene.table ? new TablePanel(grid) : new Plot(grid, look, k);
        if (made instanceof Plot) addGestures(made, pacer);
        room.admit(made);
        panels[k] = made;
      }
      panels[k].update(scene, data, frame.refit);
    });
    undrawn = frame;
  }

  function draw() {
    if (!undrawn) return;
    room.arrange(undrawn, panels);
    for (const plot of plots()) plot.drawChanges();
    player.update(
      undrawn.period,
      plots().find((plot) => plot.items.some((item) => item.kind === "Moving"))?.root,
    );
    drawReadouts(readouts, undrawn.readouts);
    root.dataset.frames = String(++frames);
    undrawn = null;
    settleSoon();
    refresh = requestAnimationFrame(() => {
      refresh = 0;
      draw();
    });
  }

  // The read-outs may grow but never shrink back, so the page below does not bounce.
  let tallest = 0;
  let lastWidth = 0;
  const ratchet = new ResizeObserver(([{ contentRect }]) => {
    tallest = contentRect.width === lastWidth ? Math.max(tallest, contentRect.height) : 0;
    lastWidth = contentRect.width;
    requestAnimationFrame(() => readouts.style.setProperty("min-height", `${tallest}px`));
  });
  ratchet.observe(readouts);

  // Differences mean nothing to this view until it has had one whole, current frame.
  let current = false;
  /** @param {Frame} frame @param {DataView[]} buffers */
  function receive(frame, buffers) {
    const asked = frame.answer && pacer.answered(frame.answer);
    // Once it is current, another whole frame holds nothing new.
    if (!frame.panels || current === frame.whole) return;
    current = true;
    take(frame, buffers[0]);
    const plot = panels[asked?.panel];
    if (plot instanceof Plot) plot.acknowledge(asked);
    if (!refresh) draw();
  }
  model.on("msg:custom", receive);
  const opening = model.get("opening");
  take(opening.frame, opening.data);
  draw();
  model.send({ type: "ready" });
  const silence = setTimeout(() => current || restoreHearing(model), SILENCE_MS);

  return () => {
    model.off("msg:custom", receive);
    if (room.filling?.isConnected) room.fill(false);
    listening.abort();
    ratchet.disconnect();
    pacer.stop();
    player.stop();
    clearTimeout(restTimer);
    clearTimeout(silence);
    cancelAnimationFrame(refresh);
    for (const panel of panels) panel.destroy();
  };
}

export default { render };
