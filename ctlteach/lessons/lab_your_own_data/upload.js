// A button that sends one file to the kernel, or only its name and size if it is too large.

function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  const button = Object.assign(document.createElement("button"), {
    className: "jupyter-widgets jupyter-button widget-button",
    textContent: model.get("label"),
    title: "Choose a file on your computer",
    onclick: () => input.click(),
  });
  input.onchange = async () => {
    const [file] = input.files;
    if (!file) return;
    const { name, size } = file;
    const content = size <= model.get("limit") && (await file.arrayBuffer().catch(() => null));
    // Otherwise choosing the same file again, after editing it, would be no change.
    input.value = "";
    model.send({ name, size }, undefined, content ? [content] : []);
  };
  el.append(button, input);
}

export default { render };
