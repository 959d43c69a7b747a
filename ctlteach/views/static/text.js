// The read-outs, and panels that are tables.

import { html, setAll, setText } from "./dom.js";

/** @param {Element} parent @param {Readout[]} readouts */
export function drawReadouts(parent, readouts) {
  while (parent.children.length > readouts.length) parent.lastChild.remove();
  readouts.forEach(([label, text, ok, { over = "", pointing = false } = {}], k) => {
    let node = parent.children[k];
    if (!node) {
      node = html("div", parent);
      html("span", node);
      const value = html("b", node);
      html("span", value);
      html("span", value);
    }
    const status = ok === null ? "" : ok ? "ctl-met" : "ctl-missed";
    const setting = over ? "ctl-fraction" : pointing ? "ctl-pointing" : "";
    setAll(node, { class: `${label ? "ctl-readout" : "ctl-sentence"} ${status} ${setting}` });
    setText(node.firstChild, `${ok === null ? "" : ok ? "✓ " : "✗ "}${label} `);
    setText(node.lastChild.firstChild, text);
    setText(node.lastChild.lastChild, over);
  });
}

export class TablePanel {
  /** @param {Element} parent */
  constructor(parent) {
    this.root = html("div", parent, { class: "ctl-panel ctl-text" });
    this.title = html("b", html("div", this.root, { class: "ctl-head" }));
    this.body = html("div", this.root, { class: "ctl-table" });
    this.tools = html("div", this.root, { class: "ctl-tools" });
    this.key = "";
  }

  destroy() {
    this.root.remove();
  }

  /** @param {Scene} scene */
  update({ table }) {
    const key = JSON.stringify(table);
    if (key === this.key) return;
    this.key = key;
    setText(this.title, table.title);
    this.body.replaceChildren();
    const grid = html("table", this.body);
    table.rows.forEach((cells, row) => {
      const line = html("tr", grid);
      cells.forEach((text, column) => {
        const marked = table.marked.some(([r, c]) => r === row && c === column);
        html("td", line, { text, class: marked ? "ctl-marked" : "" });
      });
    });
    html("div", this.body, { text: table.note });
  }
}
