// Places the numbers, diamonds, stars and names so that none overlap, whatever the lengths.
//
// What a branch has no room for goes to the right of its node. If that would reach a child, the node
// moves to the gap between its children's clades, where only two names can be in the way.

const LEAST_ROW_WITH_NAMES = 8;
const LEAST_ROW_WITH_LABELS = 15;
const LABEL_FONT = 11;
const DIGIT_WIDTH = 0.64 * LABEL_FONT;
const STAR_RADIUS = 9;
const PADDING = 3;

const DIGITS = data.label === "posterior" ? 2 : 0;
const FULL_SUPPORT = (data.label === "posterior" ? 1 : 100).toFixed(DIGITS);
const doubled = new Set(data.events.filter((event) => !event.donors).map((event) => event.node));

/** Full support goes unwritten, so that the rest can be read. */
function labelOf(node) {
  if (data.label === "node") return data.nodeNames[node] ?? "";
  // Rounded down, so that no branch looks surer than it is.
  const label = data.labels[node] == null ? FULL_SUPPORT : (Math.floor(data.labels[node] * 10 ** DIGITS + 1e-6) / 10 ** DIGITS).toFixed(DIGITS);
  return label === FULL_SUPPORT ? "" : label;
}

const pieRadius = (row) => Math.min(10, row * 0.36);
const diamondRadius = (node, row) => Math.max(8, Math.min(12, row / 2)) * Math.sqrt(duplicationShare(node));

/** Gives each node's row, each mark's x by its node, and each name's x by its row. */
function placeMarks(row, x, withDuplications) {
  const [labels, diamonds, stars, changes] = [new Map(), new Map(), new Map(), new Map()];
  const leastShare = row >= LEAST_ROW_WITH_NAMES ? 0.02 : 0.1;
  const clearance = pieRadius(row) + PADDING;
  // By row: how far to the right the gaps beside it are taken. By node: where its own ink starts and ends.
  const nameStarts = names.map(() => 0);
  const [starts, finishes] = [nodes.map((node) => x(node) - clearance), nodes.map((node) => x(node) + clearance)];
  for (const node of nodes) {
    const isTip = data.leaves[node] >= 0;
    const taken = Math.max(node ? finishes[data.parents[node]] : x(node), isTip ? nameStarts[data.rows[node]] : 0);
    if (isTip) finishes[node] = Math.max(finishes[node], taken);
    if (!isTip && row >= LEAST_ROW_WITH_LABELS && labelOf(node)) {
      labels.set(node, finishes[node]);
      finishes[node] += DIGIT_WIDTH * labelOf(node).length + PADDING;
    }
    const put = (marks, radius) => {
      const width = 2 * radius + PADDING;
      if (starts[node] - width >= taken) {
        starts[node] -= width;
        marks.set(node, starts[node] + radius);
      } else {
        marks.set(node, finishes[node] + radius);
        finishes[node] += width;
      }
    };
    if (doubled.has(node)) put(stars, STAR_RADIUS);
    if (withDuplications && data.history && node && row >= LEAST_ROW_WITH_LABELS) {
      const half = (DIGIT_WIDTH * changesOf(node).join(" ").length) / 2;
      put(changes, half);
      changes.set(node, changes.get(node) - half);
    }
    if (withDuplications && !data.history && duplicationShare(node) >= leastShare) put(diamonds, diamondRadius(node, row));
    for (const beside of isTip ? [data.rows[node]] : [data.gaps[node], data.gaps[node] + 1]) {
      nameStarts[beside] = Math.max(nameStarts[beside], finishes[node]);
    }
  }
  const rows = [...data.rows];
  for (const node of nodes.filter((node) => children[node].length).reverse()) {
    const [first, second, third] = children[node];
    const [gap, middle] = [data.gaps[node] + 0.5, (rows[first] + rows[second]) / 2];
    const hasRoom = third === undefined && finishes[node] <= starts[middle < gap ? first : second];
    rows[node] = hasRoom || row < LEAST_ROW_WITH_NAMES ? middle : gap;
  }
  return { rows, labels, diamonds, stars, changes, nameStarts };
}
