// A widget arrives as one text, with no address that its modules could be imported from.

/**
 * Gives each module an address in memory, and imports the entry.
 * @param {Record<string, string>} sources the modules' text by file name; no import circles
 * @param {string} entry
 */
async function load(sources, entry) {
  /** @type {Record<string, string>} */
  const addresses = {};
  /** @param {string} name @returns {string} */
  function addressOf(name) {
    if (!addresses[name]) {
      const text = sources[name].replace(/"\.\/(\w+\.js)";/g, (_, file) => `"${addressOf(file)}";`);
      addresses[name] = URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
    }
    return addresses[name];
  }
  try {
    return await import(addressOf(entry));
  } finally {
    Object.values(addresses).forEach(URL.revokeObjectURL);
  }
}

/**
 * A widget that is ready at once, and waits for its modules only when it is shown.
 * @param {Record<string, string>} sources @param {string} entry
 */
export function widgetFrom(sources, entry) {
  const loading = load(sources, entry);
  return { render: async (/** @type {object} */ view) => (await loading).default.render(view) };
}
