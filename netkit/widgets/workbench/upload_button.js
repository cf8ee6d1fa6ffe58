// Sends files a piece at a time: Jupyter drops a message above 10 MB, and tells nobody.

const PIECE = 2 ** 20;

function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  const button = Object.assign(document.createElement("button"), { onclick: () => input.click() });
  button.className = "jupyter-widgets jupyter-button widget-button";
  button.style.cssText = "width: auto; margin: 0";
  const from = Math.random().toString(36).slice(2); // one widget may be on show several times
  let answer, share = null;

  function show() {
    button.textContent = share === null ? "Upload…" : `Uploading: ${Math.floor(100 * share)}%`;
    button.setAttribute("aria-label", `Upload ${model.get("subject")}`);
    button.disabled = model.get("disabled") || share !== null;
    input.multiple = model.get("multiple");
  }

  const tell = (message, buffers = []) => new Promise((resolve) => {
    answer = resolve;
    model.send({ ...message, from }, undefined, buffers);
  });

  async function send(files) {
    const total = files.reduce((sum, file) => sum + file.size, 0);
    if (!(await tell({ begin: files.map(({ name, size }) => ({ name, size })) }))) return;
    for (const [number, file] of files.entries()) {
      for (let offset = 0; offset < file.size; offset += PIECE) {
        const piece = await file.slice(offset, offset + PIECE).arrayBuffer();
        if (!(await tell({ number }, [piece]))) return;
        share += piece.byteLength / total;
        show();
      }
    }
  }

  input.onchange = async () => {
    const files = [...input.files];
    if (!files.length) return;
    share = 0;
    show();
    await send(files).catch(console.error); // Python then finds that bytes are missing
    model.send({ end: true, from });
    [input.value, share] = ["", null]; // so that the same file can be chosen again
    show();
  };

  const hear = ({ to, goOn }) => to === from && answer(goOn);
  model.on("msg:custom", hear);
  model.on("change:disabled", show);
  show();
  el.append(input, button);
  return () => {
    model.off("msg:custom", hear);
    model.off("change:disabled", show);
  };
}

export default { render };
