// A chart's title, buttons and overlays. Loaded after download.js and legend.js.

function element(tag, className, parent) {
  const made = document.createElement(tag);
  made.className = className;
  parent.append(made);
  return made;
}

function addButton(parent, text, tooltip, action) {
  const button = element("button", "qg-chart-button", parent);
  Object.assign(button, { type: "button", textContent: text, title: tooltip, onclick: action });
  button.setAttribute("aria-label", tooltip);
  return button;
}

function render({ model, el }) {
  const follow = (trait, apply) => {
    model.on(`change:${trait}`, () => apply(model.get(trait)));
    apply(model.get(trait));
  };
  const figure = () => el.closest(".qg-chart")?.querySelector(".bqplot");

  el.classList.add("qg-chart-parts");
  for (const trait of ["title", "readout", "message", "hint"]) {
    const text = element("div", `qg-chart-${trait}`, el);
    follow(trait, (value) => (text.textContent = value));
  }

  const buttons = element("div", "qg-chart-buttons", el);
  const reset = addButton(buttons, "Reset view", "Reset the view (or double-click the plot)", () =>
    model.send({ type: "reset" }),
  );
  reset.classList.add("qg-chart-reset");
  follow("can_reset", (can) => (reset.hidden = !can));
  for (const format of ["SVG", "PNG"]) {
    addButton(buttons, format, `Download this plot as ${format}`, () =>
      download(figure(), model.get("title"), model.get("name"), format),
    );
  }

  // The legend is part of the figure's SVG, which bqplot builds later than this view.
  let timer;
  const sizes = new ResizeObserver(() => drawLegend(figure(), model.get("legend")));
  const attach = () => {
    const area = figure()?.querySelector(".plotarea_events");
    if (!area) return (timer = setTimeout(attach, 30));
    sizes.observe(area);
    follow("legend", (entries) => drawLegend(figure(), entries));
  };
  attach();

  return () => {
    clearTimeout(timer);
    sizes.disconnect();
  };
}

export default { render };
