// Hybrids and genome duplications: their marks on the tree, and their evidence in the panel.

const SECOND_PARENT = "#AA3377";
const FAMILIES_AT_FIRST = 10;

const nearStartOf = (node, scale) => [(3 * startOf(node, scale) + scale.x(node)) / 4, scale.y(node)];

/** A curve from the donor's branch to the hybrid's, with an arrowhead. It bows toward the root, or down. */
function drawSecondParent(donor, recipient, scale) {
  const [[x0, y0], [x1, y1]] = [nearStartOf(donor, scale), nearStartOf(recipient, scale)];
  const isLevel = Math.abs(x1 - x0) > 3 * Math.abs(y1 - y0);
  const [cx, cy] = isLevel
    ? [(x0 + x1) / 2, Math.max(y0, y1) + 45]
    : [Math.max(4, Math.min(x0, x1) - 12 - Math.abs(y1 - y0) / 5), (y0 + y1) / 2];
  const turn = (Math.atan2(y1 - cy, x1 - cx) * 180) / Math.PI;
  const d = `M${x0},${y0}Q${cx},${cy} ${x1},${y1}`;
  return [
    svg("path", { d, fill: "none", stroke: "transparent", "stroke-width": 12 }),
    svg("path", { d, class: "second-parent", fill: "none", stroke: SECOND_PARENT, "stroke-width": 2 }),
    svg("path", { d: "M0,0l-11,-4.5v9Z", fill: SECOND_PARENT, transform: `translate(${x1},${y1}) rotate(${turn})` }),
  ];
}

function drawDoubling(node, scale) {
  const [x, y] = [scale.stars.get(node), scale.y(node)];
  const corner = (k) => [Math.sin, Math.cos].map((f) => (k % 2 ? 0.42 : 1) * STAR_RADIUS * f((Math.PI * k) / 5));
  const points = Array.from({ length: 10 }, (_, k) => corner(k)).map(([dx, dy]) => `${x + dx},${y - dy}`);
  return [svg("polygon", { points: points.join(" "), class: "doubling", fill: "#F0C000", stroke: "#000", "stroke-width": 0.8 })];
}

function drawEvents(scale) {
  const marks = (event) =>
    event.donors ? event.donors.flatMap((donor) => drawSecondParent(donor, event.node, scale)) : drawDoubling(event.node, scale);
  return data.events.map((event, index) => svg("g", { "data-event": index }, ...marks(event)));
}

function forkTable(forks) {
  const heads = ["Families", "Own place", "Second parent", "Neither"].map((name) => html("th", { scope: "col" }, name));
  const row = ([clade, families, ...shares]) =>
    html("tr", {}, html("td", { class: "text" }, clade), html("td", {}, number(families)), ...shares.map((share) => html("td", {}, percent(share))));
  return [
    html("p", { class: "note" }, "At each node on the way to the second parent, the share of families with a gene on each side. Without a second parent, the last two would be equal."),
    html("table", { id: "forks" }, html("tr", {}, html("th", { class: "text", scope: "col" }, "Toward"), ...heads), ...forks.map(row)),
  ];
}

function familiesBehind(event) {
  const link = (family) => html("li", {}, html("button", { class: "link", click: () => showFamily(family) }, familyNames.get(family) ?? `family ${family}`));
  const list = html("ul", { id: "behind" }, ...event.families.slice(0, FAMILIES_AT_FIRST).map(link));
  const showAll = ({ target }) => {
    list.replaceChildren(...event.families.map(link));
    target.remove();
  };
  const more = event.families.length > FAMILIES_AT_FIRST && html("button", { click: showAll }, `Show ${number(event.families.length)}`);
  return [html("h4", {}, `The clearest of the ${number(event.nFamilies)} families behind it`), list, more];
}

function describeEvent(event) {
  const groups = [...(event.forks ? [forkTable(event.forks)] : []), familiesBehind(event)];
  return [html("h3", {}, event.title), facts(event.facts), ...groups.map((group) => html("div", { class: "group" }, ...group))];
}
