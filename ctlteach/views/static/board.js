// The widget: a grid of panels, the read-outs, and the conversation with the kernel.

const REST_MS = 600;
const NO_ANSWER_MS = 3000;

function drawReadouts(parent, readouts) {
  while (parent.children.length > readouts.length) parent.lastChild.remove();
  readouts.forEach(([label, text, ok, { over = "", pointing = false } = {}], k) => {
    let node = parent.children[k];
    if (!node) {
      node = make("div", parent);
      make("span", node);
      const value = make("b", node);
      make("span", value);
      make("span", value);
    }
    const status = ok === null ? "" : ok ? "ctl-met" : "ctl-missed";
    const setting = over ? "ctl-fraction" : pointing ? "ctl-pointing" : "";
    const name = `${label ? "ctl-readout" : "ctl-sentence"} ${status} ${setting}`;
    if (node.className !== name) node.className = name;
    setText(node.firstChild, `${ok === null ? "" : ok ? "✓ " : "✗ "}${label} `);
    setText(node.lastChild.firstChild, text);
    setText(node.lastChild.lastChild, over);
  });
}

function render({ model, el }) {
  const look = model.get("look");
  // The attribute keeps JupyterLab's own shortcuts off the arrow keys.
  const root = make("div", el, { class: "ctl-board", "data-lm-suppress-shortcuts": "true" });
  const grid = make("div", root, { class: "ctl-grid", style: `--height:${look.height}px` });
  const readouts = make("div", root, { class: "ctl-readouts" });
  const panels = [];
  let frames = 0;

  // One gesture is on its way at a time; while it is, only the newest waits behind it.
  let waiting = null;
  let inFlight = null;
  function send(message) {
    if (inFlight) {
      waiting = message;
      return;
    }
    inFlight = setTimeout(answered, NO_ANSWER_MS);
    root.ariaBusy = "true";
    model.send(message);
  }
  function answered() {
    clearTimeout(inFlight);
    const next = waiting;
    inFlight = waiting = null;
    if (next) send(next);
    else root.ariaBusy = "false";
  }

  // Axes hold still while any pointer is down, on a plot or on a slider.
  let pressed = false;
  let restTimer = null;
  function settleSoon() {
    clearTimeout(restTimer);
    restTimer = setTimeout(() => pressed || panels.forEach((panel) => panel.settle()), REST_MS);
  }
  const listening = new AbortController();
  for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
    const track = () => {
      pressed = type === "pointerdown";
      settleSoon();
    };
    document.addEventListener(type, track, { capture: true, signal: listening.signal });
  }

  function paint(frame, view) {
    const data = view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);
    panels.splice(frame.panels.length).forEach((panel) => panel.destroy());
    const areas = frame.mosaic.map((row) => `"${[...row].join(" ")}"`).join(" ");
    grid.style.setProperty("--areas", areas);
    grid.style.setProperty("--rows", frame.mosaic.length);
    frame.panels.forEach((scene, k) => {
      const Kind = scene.table ? TablePanel : Plot;
      if (!(panels[k] instanceof Kind)) {
        panels[k]?.destroy();
        panels[k] = new Kind(grid, look, k);
        panels[k].root.style.cssText = `--area:${String.fromCharCode(65 + k)};order:${k}`;
        if (Kind === Plot) addGestures(panels[k], send);
      }
      panels[k].update(scene, data);
      if (frame.refit) panels[k].fit();
    });
    drawReadouts(readouts, frame.readouts);
    root.dataset.frames = ++frames;
    settleSoon();
  }

  // The read-outs may grow but never shrink back, so the page below does not bounce.
  let tallest = 0;
  let lastWidth = 0;
  const ratchet = new ResizeObserver(([{ contentRect }]) => {
    tallest = contentRect.width === lastWidth ? Math.max(tallest, contentRect.height) : 0;
    lastWidth = contentRect.width;
    requestAnimationFrame(() => (readouts.style.minHeight = `${tallest}px`));
  });
  ratchet.observe(readouts);

  // Differences mean nothing to this view until it has had one whole, current frame.
  let current = false;
  function receive(frame, buffers) {
    current ||= frame.whole;
    if (current) paint(structuredClone(frame), buffers[0]);
    if (frame.answer) answered();
  }
  model.on("msg:custom", receive);
  const opening = model.get("opening");
  paint(structuredClone(opening.frame), opening.data);
  model.send({ type: "ready" });

  return () => {
    model.off("msg:custom", receive);
    listening.abort();
    ratchet.disconnect();
    clearTimeout(restTimer);
    panels.forEach((panel) => panel.destroy());
  };
}

export default { render };
