// Turns the graph that Python sends into cytoscape elements, and applies only the differences.

const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

function node(id, [x, y], data, classes) {
  return { group: "nodes", data: { id, ...data }, position: { x, y }, classes };
}

// Cytoscape places a polyline's corners by their offsets along and across its chord.
function offsetsFromChord(points) {
  const [[x0, y0], [x1, y1]] = [points[0], points.at(-1)];
  const [dx, dy] = [x1 - x0, y1 - y0];
  const size = Math.hypot(dx, dy) || 1;
  const corners = points.slice(1, -1);
  return {
    along: corners.map(([x, y]) => ((x - x0) * dx + (y - y0) * dy) / size ** 2),
    remaining: corners.map((corner) => apart(corner, [x1, y1])),
    across: corners.map(([x, y]) => ((y - y0) * dx - (x - x0) * dy) / size),
  };
}

function edgeElements([edge, source, target], points, [kind, label], places) {
  const nodes = [];
  const link = (id, from, to, path, classes) => ({
    group: "edges",
    data: { id, source: from, target: to, edge, label, ...(path ? offsetsFromChord(path) : {}) },
    classes: `${kind} ${classes} ${path ? "curved" : ""}`,
  });
  // An edge of a periodic lattice runs off to an image of its vertex.
  const end = (vertex, point, side) => {
    if (!point || apart(point, places.get(vertex)) < 0.5) return `v${vertex}`;
    nodes.push(node(`${side}${edge}`, point, { label: vertex, follows: vertex }, "image"));
    return `${side}${edge}`;
  };
  const [from, to] = [end(source, points?.[0], "s"), end(target, points?.at(-1), "t")];
  if (from !== to) return [...nodes, link(`e${edge}`, from, to, points, "labelled head")];
  // Cytoscape's own loops cannot be circles, so a loop is two halves that meet at a hidden node.
  const half = (points.length - 1) / 2;
  return [
    node(`m${edge}`, points[half], { follows: source }, "joint"),
    link(`e${edge}`, from, `m${edge}`, points.slice(0, half + 1), ""),
    link(`h${edge}`, `m${edge}`, to, points.slice(half), "labelled-at-start head"),
  ];
}

// For each vertex, how much its edges point down; its note goes on the other side.
function downwardPulls(geometry, places) {
  const pulls = new Map();
  const pull = (vertex, towards) => {
    const here = places.get(vertex);
    pulls.set(vertex, (pulls.get(vertex) ?? 0) + (towards[1] - here[1]) / (apart(here, towards) || 1));
  };
  for (const [edge, source, target] of geometry.edges) {
    pull(source, geometry.curves[edge]?.[1] ?? places.get(target));
    pull(target, geometry.curves[edge]?.at(-2) ?? places.get(source));
  }
  return pulls;
}

function buildElements(geometry, labels) {
  const places = new Map(geometry.vertices.map((vertex, i) => [vertex, geometry.places[i]]));
  const pulls = downwardPulls(geometry, places);
  const vertices = geometry.vertices.flatMap((vertex, i) => {
    const [kind, note] = labels.vertices[i];
    const label = kind === "infinity" ? "∞" : vertex;
    const disc = node(`v${vertex}`, places.get(vertex), { vertex, label }, `vertex ${kind}`);
    const data = { label: note, follows: vertex };
    const classes = pulls.get(vertex) > 0.1 ? "note above" : "note";
    return note ? [disc, node(`n${vertex}`, places.get(vertex), data, classes)] : [disc];
  });
  const edges = geometry.edges.flatMap((ends, i) =>
    edgeElements(ends, geometry.curves[ends[0]], labels.edges[i], places),
  );
  return [...vertices, ...edges];
}

function applyElements(cy, elements) {
  const wanted = new Map(elements.map((element) => [element.data.id, element]));
  const isGone = (old) => {
    const data = wanted.get(old.id())?.data;
    return !data || data.source !== old.data("source") || data.target !== old.data("target");
  };
  cy.elements().not(".ghost").filter(isGone).remove();
  const added = [];
  for (const element of elements) {
    const signature = JSON.stringify(element);
    const old = cy.getElementById(element.data.id);
    if (old.empty()) {
      added.push({ ...element, scratch: { signature } });
    } else if (old.scratch("signature") !== signature) {
      const { id, source, target, ...data } = element.data;
      old.scratch("signature", signature).data(data).classes(element.classes);
      if (element.position) old.position(element.position);
    }
  }
  cy.add(added);
}

function applySelection(cy, selection) {
  const [edges, vertices] = [new Set(selection.edges), new Set(selection.vertices)];
  const chosen = cy.filter((e) => edges.has(e.data("edge")) || vertices.has(e.data("vertex")));
  cy.elements(".chosen").not(chosen).removeClass("chosen");
  chosen.addClass("chosen");
}
