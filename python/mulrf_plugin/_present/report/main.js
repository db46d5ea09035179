// Ties the controls to the tree, the panel and the tables.

const ZOOM_STEP = 1.4;
const LARGEST_ROW = 60;
const frame = byId("tree");
const view = { row: ROW, stretch: 1, chosen: null, found: [], scale: null };

const fittingRow = () => Math.min(1.5 * ROW, (frame.clientHeight - MARGIN.top - MARGIN.bottom - 1) / names.length);
const switches = () => ({ toScale: byId("to-scale").checked, inTime: byId("in-time").checked, withDuplications: byId("show-duplications").checked });

function markChoice() {
  byId("choice")?.remove();
  frame.firstChild.firstChild.after(drawChoice(view.chosen, view.scale));
}

function redraw() {
  view.scale = scaleFor(view.row, (frame.offsetWidth - 20) * view.stretch, switches());
  frame.replaceChildren(drawTree(view.scale, { found: new Set(view.found), interactive: true }));
  frame.firstChild.setAttribute("aria-hidden", "true");
  if (view.chosen != null) markChoice();
}

function scrollToNode(node) {
  const [x, y] = [view.scale.x(node) - frame.scrollLeft, view.scale.y(node) - frame.scrollTop];
  if (y < 20 || y > frame.clientHeight - 20) frame.scrollTop += y - frame.clientHeight / 2;
  if (x < 20 || x > frame.clientWidth - 20) frame.scrollLeft += x - frame.clientWidth / 2;
}

function choose(node) {
  view.chosen = node;
  markChoice();
  byId("panel").replaceChildren(...describe(node));
  scrollToNode(node);
}

function chooseEvent(index) {
  choose(data.events[index].node);
  byId("panel").replaceChildren(...describeEvent(data.events[index]));
}

/** Keeps the middle of the view where it is. Past the usual size, the tree grows wider too. */
function zoomTo(row) {
  const across = (frame.scrollLeft + frame.clientWidth / 2) / view.scale.width;
  const down = (frame.scrollTop + frame.clientHeight / 2) / view.scale.height;
  view.row = Math.min(Math.max(row, Math.min(fittingRow(), ROW)), LARGEST_ROW);
  view.stretch = Math.max(1, view.row / Math.max(ROW, fittingRow())) ** 2;
  redraw();
  frame.scrollTo(across * view.scale.width - frame.clientWidth / 2, down * view.scale.height - frame.clientHeight / 2);
}

function search() {
  const wanted = searchable(byId("search").value.trim());
  view.found = wanted ? nodeOf.filter((_, species) => [names[species], shownNames[species], data.speciesGroups?.[species] ?? ""].some((name) => searchable(name).includes(wanted))) : [];
  view.found.sort((a, b) => data.rows[a] - data.rows[b]);
  redraw();
  byId("found").textContent = wanted && "No match";
  if (view.found.length) chooseMatch(0);
}

function chooseMatch(index) {
  const count = view.found.length;
  byId("found").textContent = `${index + 1} of ${number(count)}` + (count > 1 ? "; Enter for the next" : "");
  choose(view.found[index]);
}

const fromTop = nodes.filter((node) => node > 0 || data.rooted).sort((a, b) => data.rows[a] - data.rows[b]);

function onTreeKey(event) {
  const [node, at] = [view.chosen, fromTop.indexOf(view.chosen)];
  const next = { ArrowUp: fromTop[at - 1], ArrowDown: fromTop[at + 1], ArrowLeft: data.parents[node], ArrowRight: children[node]?.[0] };
  const zooms = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
  if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in next || event.key in zooms)) return;
  event.preventDefault();
  if (event.key in zooms) zoomTo(view.row * zooms[event.key]);
  else if (fromTop.includes(next[event.key])) choose(next[event.key]);
}

function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function downloadDrawing() {
  const drawing = drawTree(scaleFor(ROW, 1000, switches()), { found: new Set(), interactive: false });
  drawing.prepend(svg("desc", {}, legend()));
  download("species-tree.svg", "image/svg+xml", new XMLSerializer().serializeToString(drawing));
}

function showSpecies(row) {
  choose(nodeOf[row.species]);
  frame.focus();
}

function showHypothesis({ test }) {
  view.found = (test.members.length ? test.members : test.intruders).map((species) => nodeOf[species]);
  redraw();
  choose(test.nodes[0] ?? view.found[0] ?? nodeOf[0]);
  byId("panel").replaceChildren(...describeHypothesis(test));
  frame.focus();
}

if (data.hypotheses.length) {
  byId("hypotheses").hidden = byId("to-hypotheses").hidden = false;
  const rows = data.hypotheses.map((test) => Object.assign([...test.row], { test }));
  new Table(byId("hypotheses"), ["Name", "Grouping", "Verdict", "p-value", "Families for", "Against", "Species"], rows, showHypothesis);
}

const familyTable = new Table(
  byId("families"),
  ["Number", "Family", "Leaves", "Species", "Weight", "Distance", "Misfit", "Duplications", "Losses"],
  data.families,
);
const showFamily = (family) => familyTable.reveal(family);
if (data.families.length < data.nFamilies) {
  const text = `To keep this page small, it lists ${number(data.families.length)} of ${number(data.nFamilies)} gene trees: those that a branch or an event names, and those that fit worst. --gene-table writes them all.`;
  byId("families").append(html("p", { class: "note", id: "left-out" }, text));
}
const speciesColumns = ["Families", "Leaves", "Copies a family", "Stability", "Length", "Duplications", "Share of families", "Individuals", "Monophyly", "Faulty genes"];
new Table(
  byId("species"),
  ["Species", ...speciesColumns],
  names.map((name, species) => Object.assign([name, ...(data.species[species] ?? [])], { species })),
  showSpecies,
);

const listeners = [
  ["tree", "click", (event) => {
    const { node, event: index } = event.target.closest("[data-node], [data-event]")?.dataset ?? {};
    if (index !== undefined) chooseEvent(Number(index));
    else if (node !== undefined) choose(Number(node));
  }],
  ["tree", "keydown", onTreeKey],
  ["search", "input", search],
  ["search", "keydown", (event) => {
    if (event.key === "Enter" && view.found.length) chooseMatch((view.found.indexOf(view.chosen) + 1) % view.found.length);
  }],
  ["to-scale", "change", redraw],
  ["in-time", "change", redraw],
  ["show-duplications", "change", redraw],
  ["zoom-in", "click", () => zoomTo(view.row * ZOOM_STEP)],
  ["zoom-out", "click", () => zoomTo(view.row / ZOOM_STEP)],
  ["zoom-fit", "click", () => zoomTo(fittingRow())],
  ["download-newick", "click", () => download("species-tree.nwk", "text/plain", `${data.newick}\n`)],
  ["download-svg", "click", downloadDrawing],
];
listeners.forEach(([id, kind, listener]) => byId(id).addEventListener(kind, listener));
addEventListener("resize", redraw);

byId("legend").textContent = legend();
byId("events").append(...data.events.map((event, index) => html("button", { click: () => chooseEvent(index) }, event.title)));
byId("events").hidden = !data.events.length;
byId("scale-switch").hidden = !data.toScale;
byId("to-scale").checked = data.toScale;
byId("time-switch").hidden = !data.dates;
byId("in-time").checked = Boolean(data.dates);
byId("duplications-switch").hidden = !data.duplications && !data.history;
if (data.history) byId("duplications-switch").lastChild.textContent = " Gains and losses";
byId("show-duplications").checked = Boolean(data.duplications || data.history);
view.row = Math.max(fittingRow(), LEAST_ROW_WITH_LABELS + 3);
redraw();

// The page opens on the branch that most needs a look.
const voted = nodes.filter((node) => data.branches[node]?.shares);
const lead = (node) => data.branches[node].shares[0] - Math.max(...data.branches[node].shares.slice(1));
choose(voted.length ? voted.reduce((a, b) => (lead(b) < lead(a) ? b : a)) : nodeOf[0]);
