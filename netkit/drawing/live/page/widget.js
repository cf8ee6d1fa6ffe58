// The anywidget around a view's frame. Nothing large is kept in its state, which notebooks may save.

const SETTLING_MS = 700;

function render({ model, el }) {
  const frame = document.createElement("iframe");
  frame.title = "Live view of the network";
  frame.setAttribute("sandbox", "allow-scripts allow-downloads");
  frame.style.cssText = "display: block; width: 100%; height: 0; border: 0";
  const style = document.createElement("style");
  const from = Math.random().toString(36).slice(2); // one widget may be on show several times
  let hidingRule, settling;
  let choices = 0;

  function fromFrame({ source, data }) {
    if (source !== frame.contentWindow) return;
    if ("failure" in data) {
      const alert = Object.assign(document.createElement("p"), { role: "alert", textContent: data.failure });
      return el.replaceChildren(alert); // without the style, so the picture shows again
    }
    if ("height" in data) {
      frame.style.height = `${data.height}px`;
      // The picture that a saved notebook shows gives way only to a view that works.
      style.textContent = hidingRule;
      return;
    }
    model.send({ ...data, from, ...(data.isEmpty ? {} : { number: ++choices }) });
    if (!data.positions) return;
    clearTimeout(settling);
    settling = setTimeout(() => model.send({ hasSettled: true, from }), SETTLING_MS);
  }

  function fromPython({ page, rule, to, scene, state, heard }) {
    if (to && to !== from) return;
    if (page) [frame.srcdoc, hidingRule] = [page, rule];
    else {
      // While Python refits, the reader may move on. Its state counts once it has caught up.
      const isBehind = (heard[from] ?? 0) < choices;
      frame.contentWindow?.postMessage({ scene, state: isBehind ? null : state }, "*");
    }
  }

  addEventListener("message", fromFrame);
  model.on("msg:custom", fromPython);
  el.style.width = "100%";
  el.append(style, frame);
  model.send({ needsPage: true, from });
  return () => {
    removeEventListener("message", fromFrame);
    model.off("msg:custom", fromPython);
  };
}

export default { render };
