// In a notebook, the view has a frame to itself and talks to the widget around it.

const root = document.body.appendChild(element("div"));
const tell = (message) => parent.postMessage(message, "*");
const tellHeight = () => tell({ height: root.offsetHeight });
let view;
let queue = Promise.resolve();

async function receive({ scene, state }) {
  view ??= new LiveView(root, tell);
  if (scene) await view.load(scene);
  if (!view.scene) return;
  if (state) view.set(state);
  if (root.liveView) return;
  tellHeight(); // now, since a browser neither paints nor observes a frame without a height
  new ResizeObserver(tellHeight).observe(root);
  await view.start();
}

// A view that has started stays on show if a later update fails.
function fail(error) {
  if (root.liveView) console.error(error);
  else tell({ failure: whyNotLive(error) });
}

addEventListener("message", ({ source, data }) => {
  if (source === parent) queue = queue.then(() => receive(data)).catch(fail);
});
tell({ isEmpty: true });
