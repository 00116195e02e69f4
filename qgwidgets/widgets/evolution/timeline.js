// A slider that shows how much of the run is computed, and a time cursor on the charts beside it.
const SVG = "http://www.w3.org/2000/svg";

function cursorOn(area) {
  let line = area.parentNode.querySelector(":scope > .qg-time-cursor");
  if (!line) {
    line = document.createElementNS(SVG, "line");
    line.classList.add("qg-time-cursor");
    area.parentNode.append(line);
  }
  return line;
}

function render({ model, el }) {
  const slider = Object.assign(document.createElement("input"), { type: "range", min: 0 });
  slider.title = "Drag, or use the arrow keys, to move through the run";
  slider.setAttribute("aria-label", "Time");
  const clock = Object.assign(document.createElement("span"), { className: "qg-timeline-clock" });
  el.append(slider, clock);

  // While the user leads, the frames that Python echoes are older than the slider's.
  let leadUntil = 0;
  let catchUp;

  function drawCursors() {
    const share = model.get("cursor");
    const charts = el.closest(".qg-panel")?.querySelector(".qg-evolution-history");
    for (const area of charts?.querySelectorAll(".plotarea_events") ?? []) {
      const line = cursorOn(area);
      const x = share * area.getAttribute("width");
      line.setAttribute("x1", x);
      line.setAttribute("x2", x);
      line.setAttribute("y2", area.getAttribute("height") ?? 0);
      line.style.display = share < 0 ? "none" : "";
    }
  }

  function draw() {
    const last = Math.max(model.get("total") - 1, 1);
    slider.max = last;
    slider.disabled = model.get("available") === 0;
    clearTimeout(catchUp);
    if (performance.now() >= leadUntil) slider.value = model.get("frame");
    else catchUp = setTimeout(draw, 250);
    slider.setAttribute("aria-valuetext", model.get("label"));
    slider.style.setProperty("--played", `${(100 * slider.value) / last}%`);
    slider.style.setProperty("--computed", `${(100 * Math.max(model.get("available") - 1, 0)) / last}%`);
    clock.textContent = model.get("label");
    drawCursors();
  }

  slider.addEventListener("input", () => {
    slider.value = Math.min(slider.value, model.get("available") - 1);
    leadUntil = performance.now() + 400;
    model.send({ frame: Number(slider.value) });
    draw();
  });
  model.on("change", draw);

  // bqplot lays its figures out a little after they appear or change size.
  const resized = new MutationObserver(drawCursors);
  const attached = new ResizeObserver(() => {
    const charts = el.closest(".qg-panel")?.querySelector(".qg-evolution-history");
    if (charts) resized.observe(charts, { subtree: true, attributeFilter: ["width", "height"] });
    drawCursors();
  });
  attached.observe(el);
  draw();
  return () => {
    clearTimeout(catchUp);
    resized.disconnect();
    attached.disconnect();
  };
}

export default { render };
