// A widget arrives as one text, with no address that its modules could be imported from.

/**
 * Gives each module an address in memory, and imports the entry.
 * @param {Record<string, string>} sources the modules' text by file name; no import circles
 * @param {string} entry
 */
export async function load(sources, entry) {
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
