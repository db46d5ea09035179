// Hybrids and genome duplications: their marks on the tree, and their evidence in the panel.

const SECOND_PARENT = "#AA3377";
const FAMILIES_AT_FIRST = 10;

const nearStartOf = (node, scale) => [(3 * startOf(node, scale) + scale.x(node)) / 4, scale.y(node)];

/** A curve from the donor's branch to the hybrid's, with an arrowhead, or dashed if undirected. It bows toward the root, or down. */
function drawSecondParent(donor, { node: recipient, isUndirected }, scale) {
  const [[x0, y0], [x1, y1]] = [nearStartOf(donor, scale), nearStartOf(recipient, scale)];
  const isLevel = Math.abs(x1 - x0) > 3 * Math.abs(y1 - y0);
  const [cx, cy] = isLevel
    ? [(x0 + x1) / 2, Math.max(y0, y1) + 45]
    : [Math.max(4, Math.min(x0, x1) - 12 - Math.abs(y1 - y0) / 5), (y0 + y1) / 2];
  const turn = (Math.atan2(y1 - cy, x1 - cx) * 180) / Math.PI;
  const d = `M${x0},${y0}Q${cx},${cy} ${x1},${y1}`;
  const line = { d, fill: "none", stroke: SECOND_PARENT, "stroke-width": 2 };
  const forClicks = svg("path", { ...line, stroke: "transparent", "stroke-width": 12 });
  if (isUndirected) return [forClicks, svg("path", { ...line, class: "gene-flow", "stroke-dasharray": "5 3" })];
  return [
    forClicks,
    svg("path", { ...line, class: "second-parent" }),
    svg("path", { d: "M0,0l-11,-4.5v9Z", fill: SECOND_PARENT, transform: `translate(${x1},${y1}) rotate(${turn})` }),
  ];
}

function drawDoubling(event, scale) {
  // The older of two doublings on one branch lies a little above the younger.
  const there = data.events.filter((other) => !other.donors && other.node === event.node);
  const lift = STAR_RADIUS * ((there.length - 1) / 2 - there.indexOf(event));
  const [x, y] = [scale.stars.get(event.node), scale.y(event.node) - lift];
  const corner = (k) => [Math.sin, Math.cos].map((f) => (k % 2 ? 0.42 : 1) * STAR_RADIUS * f((Math.PI * k) / 5));
  const points = Array.from({ length: 10 }, (_, k) => corner(k)).map(([dx, dy]) => `${x + dx},${y - dy}`);
  return [svg("polygon", { points: points.join(" "), class: "doubling", fill: "#F0C000", stroke: "#000", "stroke-width": 0.8 })];
}

function drawEvents(scale) {
  const marks = (event) =>
    event.donors ? event.donors.flatMap((donor) => drawSecondParent(donor, event, scale)) : drawDoubling(event, scale);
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

function familyList(heading, families, id) {
  const link = (family) => html("li", {}, html("button", { class: "link", click: () => showFamily(family) }, familyNames.get(family) ?? `family ${family}`));
  const list = html("ul", { id, class: "families" }, ...families.slice(0, FAMILIES_AT_FIRST).map(link));
  const showAll = ({ target }) => {
    list.replaceChildren(...families.map(link));
    target.remove();
  };
  const more = families.length > FAMILIES_AT_FIRST && html("button", { click: showAll }, `Show ${number(families.length)}`);
  return [html("h4", {}, heading), list, more];
}

const familiesBehind = (event) => familyList(`The clearest of the ${number(event.nFamilies)} families behind it`, event.families, "behind");

/** A histogram of the ages of the duplications on the branch above `node`, as in a Ks plot. */
function duplicationAges(node) {
  if (!data.ages[node]) return [];
  const [end, start, counts] = data.ages[node];
  const [width, height, most] = [288, 70, Math.max(...counts)];
  const [step, x] = [width / counts.length, (age) => (age / (2 * start)) * width];
  const bar = (count, bin) =>
    svg("rect", { x: bin * step + 0.5, y: height * (1 - count / most), width: step - 1, height: (height * count) / most, fill: "#009E73" });
  const tick = (age, text, anchor) => svg("text", { x: x(age), y: height + 13, "font-size": 11, "text-anchor": anchor, fill: "currentColor" }, text);
  const picture = svg(
    "svg",
    { class: "ages", width, height: height + 17, role: "img", "aria-label": "Histogram of the duplications' ages" },
    svg("rect", { x: x(end), y: 0, width: x(start) - x(end), height, fill: "#8884" }),
    ...counts.map(bar),
    tick(0, "0", "start"),
    tick(start, number(start), "middle"),
    tick(2 * start, "or older", "end"),
  );
  const note = `Ages are in the gene trees' unit, and the branch is shaded. The tallest bar has ${number(Math.round(most))}. A doubling makes one peak; single duplications spread along the branch, or crowd near 0.`;
  return [html("h4", {}, "Ages of the duplications"), picture, html("p", { class: "note" }, note)];
}

/** What the tests saw at a branch, short of a finding. */
function branchNotes(node) {
  const signals = (data.signals[node] ?? []).map((text) => html("p", { class: "note signal" }, `Not a finding: ${text}.`));
  return [signals, duplicationAges(node)].filter((group) => group.length).map((group) => html("div", { class: "group" }, ...group));
}

function describeEvent(event) {
  const evidence = event.forks ? forkTable(event.forks) : event.donors ? [] : duplicationAges(event.node);
  const groups = [event.dotPlot ? dotPlot(event.dotPlot) : [], evidence, event.nFamilies ? familiesBehind(event) : []].filter((group) => group.length);
  return [html("h3", {}, event.title), facts(event.facts), ...groups.map((group) => html("div", { class: "group" }, ...group))];
}
