// Reports the mouse and the keyboard to Python, which alone changes the graph.

const REACH = 14; // screen pixels within which the pointer counts as on a vertex
const pair = ({ x, y }) => [x, y];

function vertexNear(cy, position) {
  const nearest = cy.nodes(".vertex").min((n) => apart(pair(n.position()), pair(position)));
  const reach = Math.min(REACH / cy.zoom(), cy.scratch("typical") / 3);
  return nearest.value <= reach ? nearest.ele : null;
}

function toggled(list, index) {
  return list.includes(index) ? list.filter((other) => other !== index) : [...list, index];
}

function listenForClicks(cy, model, send) {
  cy.on("tap", ({ target, position, originalEvent: keys }) => {
    if (cy.scratch("stroked")) return; // a loop ends where it began, like a click
    const tool = model.get("tool");
    const vertex = vertexNear(cy, position)?.data("vertex") ?? target.data("vertex");
    const edge = target.data("edge");
    const [kind, index] = vertex === undefined ? ["edges", edge] : ["vertices", vertex];
    const at = pair(position);
    if (tool === "split" && kind === "edges" && index !== undefined) send("split", { edge, at });
    else if (index !== undefined) {
      const adding = keys.shiftKey || keys.ctrlKey || keys.metaKey;
      const kept = adding ? model.get("selection") : { edges: [], vertices: [] };
      send("select", { ...kept, [kind]: toggled(kept[kind], index) });
    } else if (model.get("overview").byteLength) send("pick", { at, reach: 8 / cy.zoom() });
    else if (tool === "draw") send("add", { at });
    else if (!keys.shiftKey) send("select");
  });
  cy.on("mouseover mouseout", ".vertex, edge", ({ target, type }) => {
    const parts = target.isEdge() ? cy.edges(`[edge = ${target.data("edge")}]`) : target;
    parts.toggleClass("hovered", type === "mouseover");
    cy.container().classList.toggle("qg-over", type === "mouseover");
  });
}

// Cytoscape reports the elements in a box one by one, after the box's end.
function listenForBoxes(cy, send) {
  let boxed = [];
  cy.on("box", ({ target }) => boxed.push(target.data()));
  cy.on("boxend", () => {
    boxed = [];
    const indices = (key) => boxed.map((data) => data[key]).filter(Number.isInteger);
    queueMicrotask(() => send("select", { edges: indices("edge"), vertices: indices("vertex") }));
  });
}

function listenForMoves(cy, send) {
  let start, followers;
  cy.on("grabon", ".vertex", ({ target }) => {
    const moved = target.hasClass("chosen") ? cy.nodes(".chosen") : target;
    const vertices = new Set(moved.map((n) => n.data("vertex")));
    const others = cy.nodes().filter((n) => vertices.has(n.data("follows") ?? n.data("vertex")));
    followers = others.not(target).map((n) => [n, pair(n.position())]);
    start = pair(target.position());
  });
  const shift = (n) => [n.position("x") - start[0], n.position("y") - start[1]];
  cy.on("drag", ".vertex", ({ target }) => {
    const [dx, dy] = shift(target);
    for (const [n, [x, y]] of followers) n.position({ x: x + dx, y: y + dy });
  });
  cy.on("dragfreeon", ".vertex", ({ target }) => {
    send("move", { vertex: target.data("vertex"), by: shift(target) });
  });
}

// A stroke starts and ends on a vertex, or makes one. Leaving a vertex and coming back is a loop.
function listenForStrokes(cy, model, send) {
  let stroke = null;
  const cancel = () => {
    stroke = null;
    cy.remove(".ghost");
  };
  cy.on("tapstart", ({ position, originalEvent: keys }) => {
    cancel();
    cy.scratch("stroked", false);
    if (model.get("tool") !== "draw" || keys.shiftKey) return;
    stroke = { from: vertexNear(cy, position), at: pair(position), left: false };
  });
  cy.on("tapdrag", ({ position }) => {
    if (!stroke) return;
    stroke.left ||= apart(stroke.at, pair(position)) * cy.zoom() > REACH;
    if (!stroke.left) return;
    cy.scratch("stroked", true);
    const source = stroke.from?.id() ?? "ghost-start";
    const target = vertexNear(cy, position)?.id() ?? "ghost-end";
    cy.batch(() => {
      cy.remove(".ghost");
      cy.add([
        node("ghost-start", stroke.at, {}, "ghost"),
        node("ghost-end", pair(position), {}, "ghost"),
        { group: "edges", data: { source, target }, classes: "ghost head" },
      ]);
    });
  });
  cy.on("tapend", ({ position }) => {
    const { from, at, left } = stroke ?? {};
    cancel();
    const [x, y] = pair(position);
    if (!left || !isInView(cy, { x1: x, y1: y, x2: x, y2: y })) return;
    const to = vertexNear(cy, position);
    if (!from && !to && apart(at, [x, y]) * cy.zoom() <= REACH) return;
    send("connect", { ends: [from?.data("vertex") ?? at, to?.data("vertex") ?? [x, y]] });
  });
  return cancel;
}

function listenForKeys(element, commands) {
  element.addEventListener("keydown", (event) => {
    const control = event.ctrlKey || event.metaKey;
    const modifiers = control ? `ctrl+${event.shiftKey ? "shift+" : ""}` : "";
    const command = commands[modifiers + event.key.toLowerCase()];
    if (!command || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    command();
  });
}
