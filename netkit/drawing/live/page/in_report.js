// In a report, each view takes the place on screen of the figure before it.

async function replaceFigure(root) {
  const figures = [...root.closest("section").querySelectorAll("figure, .nk-live")];
  const before = figures[figures.indexOf(root) - 1];
  const figure = before?.matches("figure") ? before : null;
  root.hidden = false;
  try {
    const view = new LiveView(root);
    await view.load(JSON.parse(root.dataset.scene));
    await view.start();
  } catch (error) {
    root.hidden = true; // the figure is still there
    return root.after(element("p", { className: "aside nk-remark", role: "alert" }, whyNotLive(error)));
  }
  if (!figure) return;
  figure.classList.add("nk-replaced");
  const onclick = () => button.setAttribute("aria-pressed", !figure.classList.toggle("nk-replaced"));
  const button = element("button", { onclick }, "Static figure");
  button.setAttribute("aria-pressed", false);
  root.querySelector(".nk-table .nk-row").append(button);
  root.after(figure);
}

(async () => {
  for (const root of document.querySelectorAll(".nk-live")) await replaceFigure(root);
})();
