// Draws the tree. Its looks are attributes, not styles, so that a saved SVG stands alone.

const ROW = 24;
const MARGIN = { left: 48, top: 22, bottom: 50 };
const INK = "#333333";
const shownNames = names.map((name, species) => data.typesetNames[species]?.map(([text]) => text).join(" ") ?? name);
const longestOf = (texts) => texts.reduce((most, text) => Math.max(most, text?.length ?? 0), 0);
const longestName = longestOf(shownNames);
const roomForGroups = data.speciesGroups ? 30 + 7.5 * Math.min(longestOf(data.speciesGroups), 40) : 0;

/** Where things go, for rows of this height and a drawing of this width. */
function scaleFor(row, width, { toScale, inTime, withDuplications }) {
  const depths = inTime ? data.dates.map(([age]) => oldestShown - age) : toScale ? data.depths : data.steps;
  const deepest = depths.reduce((a, b) => Math.max(a, b), 0) || 1;
  const font = Math.min(14, row * 0.8);
  const room = Math.min(longestName, 80) * Math.max(font, 12) * 0.62 + 70 + roomForGroups + (withDuplications && data.history ? 110 : 0);
  const span = Math.max(width - MARGIN.left - room, 200);
  const x = (node) => MARGIN.left + (depths[node] / deepest) * span;
  const { rows, ...places } = placeMarks(row, x, withDuplications);
  return {
    ...places,
    row,
    font,
    toScale: toScale && !inTime,
    inTime,
    deepest,
    width: MARGIN.left + span + room,
    height: MARGIN.top + names.length * row + MARGIN.bottom,
    x,
    y: (node) => MARGIN.top + (rows[node] + 0.5) * row,
    unit: span / deepest,
  };
}

const startOf = (node, scale) => (node ? scale.x(data.parents[node]) : scale.x(0) - 30);

function drawLines(scale) {
  const byColour = new Map([[INK, { solid: "", dotted: "" }]]);
  for (const node of nodes.slice(1)) {
    const [x, y, colour] = [startOf(node, scale), scale.y(node), data.colours?.[node] ?? INK];
    const paths = byColour.get(colour) ?? byColour.set(colour, { solid: "", dotted: "" }).get(colour);
    paths.solid += `M${x},${scale.y(data.parents[node])}V${y}`;
    paths[scale.toScale && data.lengths[node] == null ? "dotted" : "solid"] += `M${x},${y}H${scale.x(node)}`;
  }
  if (data.rooted) byColour.get(INK).solid += `M${startOf(0, scale)},${scale.y(0)}H${scale.x(0)}`;
  return [...byColour].flatMap(([stroke, { solid, dotted }]) => {
    const pen = { fill: "none", stroke, "stroke-width": Math.min(1.3, 0.4 + scale.row / 8) };
    return [svg("path", { ...pen, d: solid }), svg("path", { ...pen, d: dotted, "stroke-dasharray": "2 3" })];
  });
}

/** A bar for each run of species of one group, with its name where that has room. */
function drawGroups(scale) {
  const runs = [];
  for (const tip of [...nodeOf].sort((a, b) => data.rows[a] - data.rows[b])) {
    const group = data.speciesGroups[data.leaves[tip]];
    if (runs.at(-1)?.group === group) runs.at(-1).last = tip;
    else runs.push({ group, first: tip, last: tip });
  }
  const x = scale.width - roomForGroups + 6;
  const bar = ({ group, first, last }) => {
    const [top, height] = [scale.y(first) - 0.4 * scale.row, scale.y(last) - scale.y(first) + 0.8 * scale.row];
    const name = height >= 11 && svg("text", { x: x + 10, y: top + height / 2, dy: "0.35em", "font-size": 12 }, group.replace(/\p{Cc}/gu, " "));
    return svg("g", { class: "group-bar" }, svg("rect", { x, y: top, width: 5, height, fill: data.colours[first] ?? INK }), name);
  };
  return runs.filter((run) => run.group).map(bar);
}

function drawPie(node, scale) {
  const [cx, cy, r] = [scale.x(node), scale.y(node), pieRadius(scale.row)];
  const point = (turn) => `${cx + r * Math.sin(2 * Math.PI * turn)},${cy - r * Math.cos(2 * Math.PI * turn)}`;
  const [first, second] = data.branches[node].shares;
  // Each slice starts at twelve o'clock and covers part of the one before. An arc cannot be a full circle.
  const slice = (end, fill) =>
    svg("path", { fill, d: `M${cx},${cy}L${point(0)}A${r},${r} 0 0 1 ${point(end / 2)}A${r},${r} 0 0 1 ${point(end)}Z` });
  return svg(
    "g",
    { "data-node": node },
    svg("circle", { cx, cy, r, fill: PAIRING_COLOURS[2], stroke: INK }),
    slice(first + second, PAIRING_COLOURS[1]),
    slice(first, PAIRING_COLOURS[0]),
  );
}

function drawLabel(node, scale) {
  const place = { x: scale.labels.get(node), y: scale.y(node), dy: "0.35em" };
  return svg("text", { ...place, "data-node": node, "font-size": LABEL_FONT }, labelOf(node));
}

function nameParts(species) {
  const part = ([text, isItalic], index) => [index && " ", svg("tspan", isItalic ? { "font-style": "italic" } : {}, text)];
  return data.typesetNames[species]?.flatMap(part) ?? [names[species]];
}

function drawName(node, scale, found) {
  const place = { x: scale.nameStarts[data.rows[node]], y: scale.y(node), dy: "0.35em", "data-node": node };
  const looks = found
    ? { class: "found", "font-size": Math.max(scale.font, 12), "font-weight": "bold", "text-decoration": "underline" }
    : { "font-size": scale.font };
  return svg("text", { ...place, ...looks }, found && "◀ ", ...nameParts(data.leaves[node]));
}

function drawDiamond(node, scale) {
  const [x, y, r] = [scale.diamonds.get(node), scale.y(node), diamondRadius(node, scale.row)];
  const d = `M${x - r},${y}L${x},${y - r}L${x + r},${y}L${x},${y + r}Z`;
  return svg("path", { d, class: "duplications", fill: "#009E73", stroke: "#000", "stroke-width": 0.7, "data-node": node });
}

function roundLength(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((n) => n === 1 || n * power <= most);
}

function drawScaleBar(scale) {
  const length = roundLength(scale.deepest / 4);
  const [y, span] = [scale.height - 16, length * scale.unit];
  return [
    svg("path", { d: `M${MARGIN.left},${y - 4}v8m0,-4h${span}m0,-4v8`, stroke: INK, fill: "none" }),
    svg("text", { x: MARGIN.left + span + 8, y: y + 4, "font-size": 12 }, number(length)),
  ];
}

/** A wide, unseen strip along a branch, which is easier to hit than its line. */
function drawTarget(node, scale) {
  const [x, height] = [startOf(node, scale), Math.min(14, scale.row)];
  const place = { x, y: scale.y(node) - height / 2, width: scale.x(node) - x + 4, height };
  return svg("rect", { ...place, class: "target", fill: "transparent", "data-node": node });
}

/** `found` is a set of leaves to stand out. */
function drawTree(scale, { found, interactive }) {
  const { width, height, row } = scale;
  const drawing = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": "sans-serif" });
  drawing.append(svg("rect", { width, height, fill: "#fff" }), ...(scale.inTime ? drawTime(scale) : []), ...drawLines(scale));
  const each = (applies, draw) => nodes.filter(applies).forEach((node) => drawing.append(draw(node, scale, found.has(node))));
  each((node) => interactive && (node > 0 || data.rooted), drawTarget);
  each((node) => row >= LEAST_ROW_WITH_NAMES && data.branches[node]?.shares, drawPie);
  each((node) => scale.labels.has(node), drawLabel);
  each((node) => scale.diamonds.has(node), drawDiamond);
  each((node) => data.leaves[node] >= 0 && (row >= LEAST_ROW_WITH_NAMES || found.has(node)), drawName);
  each((node) => scale.changes.has(node), drawChanges);
  drawing.append(...(data.speciesGroups ? drawGroups(scale) : []), ...drawEvents(scale));
  if (scale.toScale) drawing.append(...drawScaleBar(scale));
  return drawing;
}

/** Goes behind the tree. */
function drawChoice(node, scale) {
  const x = startOf(node, scale);
  const place = { x: x - 6, y: scale.y(node) - 15, width: scale.x(node) - x + 8 + pieRadius(scale.row), height: 30, rx: 8 };
  return svg("rect", { ...place, id: "choice", fill: "#FFF2A8", stroke: "#000", "stroke-width": 1.5 });
}

function legend() {
  const labels = { posterior: "local posteriors", bootstrap: "bootstrap percentages", concordance: "concordance percentages" };
  return [
    "Pies, clockwise from the top: weighted votes for q1, the tree's own pairing (dark), q2 and q3 (light).",
    labels[data.label] && `Numbers: ${labels[data.label]} under ${FULL_SUPPORT}.`,
    data.dates && "On the time axis, blue bars are 95% intervals of the ages, and triangles the bounds of calibrations.",
    data.history ? "+ and \u2212: genes gained and lost on the branch." : data.duplications && "Diamonds: the share of families with a duplication.",
    data.events.some((event) => event.forks) && "Curved arrows: from a second parent to a hybrid.",
    data.events.some((event) => event.isUndirected) && "Dashed curves: gene flow, in an unknown direction.",
    data.events.some((event) => !event.donors) && "Stars: genome duplications.",
    (data.duplications || doubled.size) && "A mark with no room on its branch follows it.",
    !data.toScale && !data.dates && "Not to scale: that needs --lengths, and gene trees with lengths.",
    data.toScale && data.lengths.includes(null, 1) && "Dotted branches have no measured length.",
    !data.rooted && "The tree is unrooted.",
  ]
    .filter(Boolean)
    .join(" ");
}
