// Making room: the explorer can fill the window, and one panel can fill the explorer.

import { button, caption, setAll } from "./dom.js";

// In pixels: the least that a row of plots gets once there are three, and that a column gets.
const ROW_HEIGHT = 185;
const COLUMN_WIDTH = 230;
// Six panels or more are narrow, so their legends wrap and their labels need height.
const CROWDED_ROW_HEIGHT = 235;
const TWO_COLUMNS = 560;

/** @typedef {{root: HTMLElement, tools: HTMLElement}} Panel */

export class Room {
  /** @type {{panel: Panel, toggle: Element} | null} */
  enlarged = null;
  /** The element that fills the window, while one does. @type {HTMLElement | null} */
  filling = null;
  columns = 1;
  width = Number.POSITIVE_INFINITY;

  /**
   * @param {HTMLElement} grid @param {HTMLElement} footer
   * @param {number} height @param {AbortSignal} signal ends its listening
   */
  constructor(grid, footer, height, signal) {
    this.grid = grid;
    this.height = height;
    this.toggle = button(footer, "fill window", "Fill the window", () => this.fill(!this.filling));
    this.toggle.hidden = !("showPopover" in grid);
    const observer = new ResizeObserver(([entry]) => {
      this.width = entry.contentRect.width || this.width;
      requestAnimationFrame(() => this.stackIfNarrow());
    });
    observer.observe(footer);
    signal.addEventListener("abort", () => observer.disconnect());
    // On the window, so that it hears the key before JupyterLab does.
    window.addEventListener("keydown", (event) => this.comeBack(event), { capture: true, signal });
  }

  /** @param {KeyboardEvent} event */
  comeBack(event) {
    const isOurs = this.filling || this.grid.matches(":hover, :focus-within");
    if (event.key !== "Escape" || !isOurs || !(this.enlarged || this.filling)) return;
    if (this.enlarged) this.enlarge(null);
    else this.fill(false);
    event.stopPropagation();
  }

  /** @param {Panel} panel */
  admit(panel) {
    const toggle = button(panel.tools, "enlarge", "Enlarge this panel", () =>
      this.enlarge(this.enlarged ? null : { panel, toggle }),
    );
    toggle.classList.add("ctl-enlarge");
  }

  /** @param {Frame} frame @param {Panel[]} panels */
  arrange({ mosaic, stacked }, panels) {
    const areas = mosaic.map((row) => `"${[...row].join(" ")}"`).join(" ");
    // A letter may repeat only to set proportions, so it is panels that are counted.
    const rows = Math.max(
      ...[...mosaic[0]].map((_, k) => new Set(mosaic.map((row) => row[k])).size),
    );
    const least = rows > 2 ? ROW_HEIGHT * rows : 0;
    const roomy = panels.length > 5 ? CROWDED_ROW_HEIGHT * rows : 0;
    const sizes = `--least:${least}px;--height:${Math.max(this.height, least, roomy)}px`;
    setAll(this.grid, { style: `--areas:${areas};${sizes}`, "data-panels": panels.length });
    panels.forEach((panel, k) => {
      const upper = stacked.find((pair) => pair[1] === k)?.[0];
      const order = upper === undefined ? 2 * k : 2 * upper + 1;
      setAll(panel.root, { style: `--area:${String.fromCharCode(65 + k)};order:${order}` });
    });
    if (this.enlarged && (panels.length < 2 || !panels.includes(this.enlarged.panel)))
      this.enlarge(null);
    this.columns = Math.max(...mosaic.map((row) => new Set(row).size));
    this.stackIfNarrow();
  }

  stackIfNarrow() {
    const needed = Math.max(TWO_COLUMNS, COLUMN_WIDTH * this.columns);
    this.grid.classList.toggle("ctl-narrow", this.width <= needed && !this.enlarged);
  }

  /** @param {Room["enlarged"]} chosen */
  enlarge(chosen) {
    const { panel, toggle } = chosen ?? this.enlarged;
    this.enlarged = chosen;
    panel.root.classList.toggle("ctl-enlarged", Boolean(chosen));
    this.grid.classList.toggle("ctl-single", Boolean(chosen));
    caption(
      toggle,
      chosen ? "back (Esc)" : "enlarge",
      chosen ? "Show every panel" : "Enlarge this panel",
    );
    this.stackIfNarrow();
  }

  /** @param {boolean} wanted */
  fill(wanted) {
    // Only a popover escapes the notebook's clipping without being moved out of its cell.
    const whole =
      this.filling ??
      /** @type {HTMLElement} */ (this.grid.closest(".ctl-explorer") ?? this.grid.parentElement);
    // The cell keeps its height, so that the page is where it was on coming back.
    whole.parentElement.style.minHeight = wanted ? `${whole.offsetHeight}px` : "";
    whole.popover = wanted ? "manual" : null;
    if (wanted) whole.showPopover();
    whole.classList.toggle("ctl-filling", wanted);
    this.filling = wanted ? whole : null;
    caption(
      this.toggle,
      wanted ? "back (Esc)" : "fill window",
      wanted ? "Back to the page" : "Fill the window",
    );
  }
}
