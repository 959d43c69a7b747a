// Making nodes, and changing them only when they differ.

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Element | null} parent @param {Attributes} attributes
 */
export const html = (tag, parent, attributes = {}) =>
  adopted(document.createElement(tag), parent, attributes);

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag @param {Element | null} parent @param {Attributes} attributes
 */
export const svg = (tag, parent, attributes = {}) =>
  adopted(document.createElementNS("http://www.w3.org/2000/svg", tag), parent, attributes);

/**
 * @template {Element} Made
 * @param {Made} node @param {Element | null} parent @param {Attributes} attributes
 */
function adopted(node, parent, attributes) {
  setAll(node, attributes);
  parent?.append(node);
  return node;
}

/** @param {Element} node @param {Attributes} attributes `text` is the node's content */
export function setAll(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "text") setText(node, String(value));
    else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, String(value));
  }
}

/** @param {Node} node @param {string} text */
export function setText(node, text) {
  if (node.textContent === text) return;
  // Replacing the text node would make the browser match the page's many style rules again.
  if (text && node.firstChild instanceof Text) node.firstChild.data = text;
  else node.textContent = text;
}

/** @param {Element} parent @param {string} text @param {string} title @param {() => void} action */
export function button(parent, text, title, action) {
  const node = html("button", parent, { class: "ctl-button" });
  caption(node, text, title);
  node.addEventListener("click", action);
  return node;
}

/** @param {Element} node @param {string} text @param {string} title */
export const caption = (node, text, title) => setAll(node, { text, title, "aria-label": title });

/** The style sheet picks one of the two colours by theme. @param {Style} style */
export const inkOf = (style) =>
  `--light:${style.light};--dark:${style.dark};--width:${style.width}px`;
