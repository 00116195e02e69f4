// Fitting and zooming, and the plain lines that stand for a graph too large for cytoscape.

const MARGIN = 36;

function overviewLines(model) {
  const { buffer, byteOffset, byteLength } = model.get("overview");
  return new Float32Array(byteLength ? buffer.slice(byteOffset, byteOffset + byteLength) : 0);
}

function boundsOf(geometry, lines) {
  const box = { x1: Infinity, y1: Infinity, x2: -Infinity, y2: -Infinity };
  const include = ([x, y]) => {
    [box.x1, box.x2] = [Math.min(box.x1, x), Math.max(box.x2, x)];
    [box.y1, box.y2] = [Math.min(box.y1, y), Math.max(box.y2, y)];
  };
  geometry.places.forEach(include);
  Object.values(geometry.curves).flat().forEach(include);
  for (let i = 0; i < lines.length; i += 2) include([lines[i], lines[i + 1]]);
  return box.x1 <= box.x2 ? box : null;
}

function isInView(cy, box) {
  const view = cy.extent();
  return !box || (view.x1 <= box.x1 && box.x2 <= view.x2 && view.y1 <= box.y1 && box.y2 <= view.y2);
}

function fitView(cy, box) {
  const { x1, y1, x2, y2 } = box ?? { x1: 0, y1: 0, x2: 0, y2: 0 };
  const [width, height] = [cy.width(), cy.height()];
  if (Math.min(width, height) <= 2 * MARGIN) return;
  const tight = Math.min((width - 2 * MARGIN) / (x2 - x1), (height - 2 * MARGIN) / (y2 - y1));
  const zoom = Number.isFinite(tight) ? Math.min(tight, 2) : 1;
  const pan = { x: (width - zoom * (x1 + x2)) / 2, y: (height - zoom * (y1 + y2)) / 2 };
  cy.viewport({ zoom, pan });
}

function zoomBy(cy, factor, x = cy.width() / 2, y = cy.height() / 2) {
  cy.zoom({ level: clamp(cy.zoom() * factor, 1e-5, 1e4), renderedPosition: { x, y } });
}

function paintOverview(sheet, cy, lines, colour) {
  const ratio = lines.length ? window.devicePixelRatio : 0;
  [sheet.width, sheet.height] = [cy.width() * ratio, cy.height() * ratio];
  const pen = sheet.getContext("2d");
  const [zoom, pan] = [cy.zoom() * ratio, cy.pan()];
  pen.strokeStyle = colour;
  // Short paths are far quicker to stroke than one long one.
  for (let first = 0; first < lines.length; first += 2000) {
    pen.beginPath();
    for (let i = first; i < Math.min(first + 2000, lines.length); i += 4) {
      pen.moveTo(lines[i] * zoom + pan.x * ratio, lines[i + 1] * zoom + pan.y * ratio);
      pen.lineTo(lines[i + 2] * zoom + pan.x * ratio, lines[i + 3] * zoom + pan.y * ratio);
    }
    pen.stroke();
  }
}
