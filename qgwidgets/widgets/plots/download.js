// Saves a figure as it looks on the page. bqplot's own export embeds a bitmap and depends on CSS
// variables, which drawing programs do not read; here every style is written out as an attribute.

const STYLES = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray",
  "stroke-linecap", "stroke-linejoin", "opacity", "paint-order",
];
const TEXT_STYLES = ["font-family", "font-size", "font-weight", "text-anchor", "dominant-baseline"];
const TITLE_HEIGHT = 28;
const PNG_SCALE = 3;

function frozenCopy(node) {
  if (node.nodeType !== Node.ELEMENT_NODE) return node.cloneNode();
  const style = getComputedStyle(node);
  const unseen = style.display === "none" || style.visibility === "hidden";
  if (node.matches(".plotarea_events, path:not([d]), path[d='']")) return null;
  if (unseen && !node.closest("defs")) return null;

  const copy = node.cloneNode(false);
  copy.removeAttribute("style");
  copy.removeAttribute("class");
  for (const name of node.matches("g") ? ["opacity"] : STYLES) {
    const value = style.getPropertyValue(name);
    const clear = (name === "fill" || name === "stroke") && /^rgba\(.*, 0\)$/.test(value);
    copy.setAttribute(name, clear ? "none" : value);
  }
  if (node.matches("text")) {
    for (const name of TEXT_STYLES) copy.setAttribute(name, style.getPropertyValue(name));
  }
  copy.append(...[...node.childNodes].map(frozenCopy).filter(Boolean));
  return copy;
}

async function embedImages(svg) {
  for (const image of svg.querySelectorAll("image")) {
    const blob = await (await fetch(image.href.baseVal)).blob();
    const reader = new FileReader();
    await new Promise((done) => ((reader.onloadend = done), reader.readAsDataURL(blob)));
    image.href.baseVal = reader.result;
  }
}

async function standaloneSvg(figure, title) {
  const box = figure.getBoundingClientRect();
  const top = title ? TITLE_HEIGHT : 0;
  const [width, height] = [Math.ceil(box.width), Math.ceil(box.height) + top];
  const page = getComputedStyle(figure);
  const svg = svgElement("svg", null, { width, height, viewBox: `0 ${-top} ${width} ${height}` });
  svgElement("rect", svg, { y: -top, width, height, fill: page.backgroundColor });
  const font = { "font-family": page.fontFamily, "font-size": 14, fill: page.color };
  svgElement("text", svg, { x: 10, y: -9, ...font }).textContent = title;
  const layers = figure.querySelectorAll(":scope > svg > *");
  svg.append(...[...layers].map(frozenCopy).filter(Boolean));
  await embedImages(svg);
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}

async function rasterized(svgBlob) {
  const image = new Image();
  image.src = URL.createObjectURL(svgBlob);
  await image.decode();
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [PNG_SCALE * image.width, PNG_SCALE * image.height];
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((done) => canvas.toBlob(done, "image/png"));
}

async function download(figure, title, name, format) {
  const svg = await standaloneSvg(figure, title);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(format === "PNG" ? await rasterized(svg) : svg);
  link.download = `${name}.${format.toLowerCase()}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
