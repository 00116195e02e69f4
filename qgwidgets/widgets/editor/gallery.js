// The templates as buttons with pictures. Titles are set as text, and pictures are SVG paths.
const SVG = "http://www.w3.org/2000/svg";

function card({ name, title, summary, path }, choose) {
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", "-52 -32 104 64");
  picture.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", path);
  const button = Object.assign(document.createElement("button"), { title: summary });
  button.append(picture, title);
  button.onclick = () => choose(name);
  return button;
}

function render({ model, el }) {
  const choose = (name) => model.send({ name });
  for (const [group, templates] of model.get("groups")) {
    const heading = Object.assign(document.createElement("h4"), { textContent: group });
    el.append(heading, ...templates.map((template) => card(template, choose)));
  }
  const isOpen = () => el.offsetParent !== null;
  const dismiss = (event) => {
    const away = event.type === "pointerdown" && !event.target.closest(".qg-gallery, .qg-opener");
    if (isOpen() && (away || event.key === "Escape")) choose(null);
  };
  const life = new AbortController();
  for (const type of ["pointerdown", "keydown"]) {
    document.addEventListener(type, dismiss, { capture: true, signal: life.signal });
  }
  return () => life.abort();
}

export default { render };
