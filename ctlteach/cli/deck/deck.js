// Shows one cell at a time. Slides out of sight keep their size, so explorers are ready to show.

const slides = JSON.parse(document.getElementById("slides").textContent);
const cellOf = (slide) => document.querySelector(`[cell-index="${slide.cell}"]`);
const taskOf = (slide) => slide.task && cellOf({ cell: slide.task });
const mainLine = slides.filter((slide) => !slide.further).length;
const [heading, counter] = ["deck-heading", "deck-counter"].map((id) =>
  document.body.appendChild(Object.assign(document.createElement("div"), { id })),
);
let current = 0;

// Text that would overflow is set smaller, with its folded answer counted in.
function fit(cell) {
  const folded = [...cell.querySelectorAll("details:not([open])")];
  for (const answer of folded) answer.open = true;
  const overflows = (n) => n.scrollHeight > n.clientHeight + 1 || n.scrollWidth > n.clientWidth + 1;
  for (let scale = 1; scale > 0.5; scale -= 0.04) {
    cell.style.setProperty("--scale", scale);
    if (!overflows(cell)) break;
  }
  for (const answer of folded) answer.open = false;
}

function show(index) {
  current = Math.max(0, Math.min(slides.length - 1, index));
  slides.forEach((slide, k) => {
    cellOf(slide).classList.toggle("deck-current", k === current);
    taskOf(slide)?.classList.toggle("deck-task-shown", k === current);
  });
  heading.textContent = slides[current].heading;
  document.body.classList.toggle("deck-title", current === 0);
  counter.textContent = slides[current].further
    ? `Going further: ${current + 1 - mainLine} / ${slides.length - mainLine}`
    : `${current + 1} / ${mainLine}`;
  history.replaceState(null, "", `#${current + 1}`);
  fit(cellOf(slides[current]));
}

function step(forward) {
  const folds = [...cellOf(slides[current]).querySelectorAll("details")];
  const answer = forward ? folds.find((fold) => !fold.open) : folds.findLast((fold) => fold.open);
  if (answer) answer.open = forward;
  else show(current + (forward ? 1 : -1));
}

const KEYS = {
  ArrowRight: () => step(true),
  ArrowDown: () => step(true),
  PageDown: () => step(true),
  " ": () => step(true),
  ArrowLeft: () => step(false),
  ArrowUp: () => step(false),
  PageUp: () => step(false),
  Home: () => show(0),
  End: () => show(current < mainLine - 1 ? mainLine - 1 : slides.length),
  f: () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()),
};

// A control that has the keyboard keeps its keys, except the page keys that a clicker sends.
addEventListener(
  "keydown",
  (event) => {
    if (event.key === "Escape") document.activeElement.blur();
    const busy = event.target.closest?.(".ctl-explorer") && !event.key.startsWith("Page");
    if (busy || !(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    document.activeElement.blur();
    KEYS[event.key]();
  },
  true,
);
// After the mouse has worked a control, the arrow keys go back to the slides.
addEventListener("pointerup", () =>
  setTimeout(() => document.activeElement.matches("input, select, textarea") || document.activeElement.blur()),
);
addEventListener("change", (event) => event.target.blur());
addEventListener("hashchange", () => show(Number(location.hash.slice(1)) - 1 || 0));
for (const slide of slides) {
  const cell = cellOf(slide);
  cell.classList.add("deck-slide");
  cell.classList.toggle("deck-example", Boolean(slide.example));
  const task = taskOf(slide);
  if (task) {
    task.classList.add("deck-task");
    new ResizeObserver(() => cell.style.setProperty("--task", `${task.offsetHeight}px`)).observe(task);
  }
  // Formulas are typeset after the page has loaded, which changes the text's size.
  const text = cell.querySelector(".jp-RenderedMarkdown");
  if (text) new MutationObserver(() => fit(cell)).observe(text, { childList: true, subtree: true });
}
addEventListener("resize", () => show(current));
show(Number(location.hash.slice(1)) - 1 || 0);
