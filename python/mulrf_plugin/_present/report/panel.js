// Describes the chosen branch.

const familyNames = new Map(data.families.map(([family, name]) => [family, name]));
const andMore = (name, size) => (size > 1 ? `${name} and ${number(size - 1)} more` : name);

const groupNames = new Set(data.groups);
const cladeName = (node) =>
  groupNames.has(data.nodeNames[node]) ? data.nodeNames[node] : andMore(names[data.leaves.slice(node).find((species) => species >= 0)], sizes[node]);

/** How many species are in the part, next to the branch above `node`, that holds `species`. */
function partSize(node, species) {
  const [leaf, parent] = [nodeOf[species], data.parents[node]];
  const other = data.rooted && parent === 0 ? children[0].find((child) => child !== node) : parent;
  const around = [node, other].flatMap((end) => children[end]).filter((child) => child !== node);
  const part = around.find((child) => contains(child, leaf));
  return part === undefined ? names.length - sizes[parent] : sizes[part];
}

function facts(pairs) {
  const known = pairs.filter(([, value]) => value != null);
  const text = (value) => (typeof value === "number" ? number(value) : value);
  return html("dl", {}, ...known.flatMap(([term, value]) => [html("dt", {}, term), html("dd", {}, text(value))]));
}

function duplicationFacts(node) {
  if (!data.duplications || data.history) return [];
  const [count, families, informative] = data.duplications[node];
  const share = `${number(families)} of ${number(informative)} families (${percent(duplicationShare(node))})`;
  return [["Duplications", count ? `${number(count)}, in ${share}` : "0"]];
}

function strongestTable(strongest, index) {
  if (!strongest.length) return html("p", { class: "note" }, `No family favours q${index + 1}.`);
  const row = ([family, ...votes]) =>
    html(
      "tr",
      {},
      html("td", { class: "text" }, html("button", { class: "link", click: () => showFamily(family) }, familyNames.get(family) ?? `family ${family}`)),
      ...votes.map((vote) => html("td", {}, vote.toFixed(2))),
    );
  const heads = ["q1", "q2", "q3"].map((name) => html("th", { scope: "col" }, name));
  return html("table", {}, html("tr", {}, html("th", { class: "text", scope: "col" }, `Strongest for q${index + 1}`), ...heads), ...strongest.map(row));
}

function describeFrequency(frequencies, index) {
  const share = frequencies[index] / frequencies.reduce((sum, families) => sum + families);
  const comparison = index ? "" : ". Compare this share with ASTRAL's q1";
  return `Unweighted, f${index + 1}: ${number(Math.round(10 * frequencies[index]) / 10)} families, ${percent(share)}${comparison}`;
}

function describePairing(node, index) {
  const { shares, frequencies } = data.branches[node];
  const bar = html("div");
  Object.assign(bar.style, { width: percent(shares[index]), background: PAIRING_COLOURS[index] });
  const pairing = ["A, B | C, D", "A, C | B, D", "A, D | B, C"][index];
  return html(
    "div",
    { class: "pairing" },
    html("h4", {}, `q${index + 1}: ${pairing}${index ? "" : " (this tree)"}, ${percent(shares[index])} of the weighted votes`),
    html("div", { class: "bar", "aria-hidden": "true" }, bar),
    ...(frequencies ? [html("p", { class: "note" }, describeFrequency(frequencies, index))] : []),
  );
}

function describeBranch(node) {
  const branch = data.branches[node] ?? {};
  const parts = [
    html("h3", {}, node ? `Branch to ${cladeName(node)}` : "Before the root"),
    facts([
      ["Node", data.nodeNames[node]],
      ["Posterior", branch.posterior],
      ["Long branches", branch.attraction >= 0.01 ? `may be attracting; that lowered the posterior by ${branch.attraction.toFixed(2)}` : null],
      ["Polytomy test", branch.p_polytomy == null ? null : `p = ${branch.p_polytomy}`],
      ["Uneven alternatives", branch.p_uneven == null ? null : `p = ${branch.p_uneven}; only a number, since errors give that as gene flow does`],
      ["Bootstrap", branch.bootstrap == null ? null : `${branch.bootstrap}%`],
      ...ageFacts(node),
      ["Length", data.lengths[node]],
      ["Coalescent units", branch.coalescent_length],
      ["Concordance", branch.decisive ? `${number(branch.concordant)} of ${number(branch.decisive)} trees agree` : null],
      ...duplicationFacts(node),
    ]),
  ];
  if (!branch.shares) {
    const reason = data.branches[node] ? (branch.decisive ? "No quartet votes are known for this branch." : "No family informs this branch.") : "This branch has no alternatives to vote on.";
    return [...parts, html("p", { class: "note" }, reason)];
  }
  const quadripartition = branch.four.map((species, k) => [`Part ${"ABCD"[k]}`, andMore(names[species], partSize(node, species))]);
  const pairings = [0, 1, 2].map((index) => describePairing(node, index));
  const strongest = data.strongest?.[node].map(strongestTable) ?? [html("p", { class: "note" }, "A stored result does not have each family's votes.")];
  return [...parts, ...[[facts(quadripartition)], pairings, strongest].map((group) => html("div", { class: "group" }, ...group))];
}

function describeSpecies(node) {
  const [families, leaves, copies, stability, , , , individuals, monophyly, outliers] = data.species[data.leaves[node]] ?? [];
  const counts = [["Families", families], ["Leaves", leaves], ["Copies a family", copies], ["Stability", stability]];
  counts.push(["Individuals", individuals], ["They form a clade", monophyly == null ? null : `in ${Math.round(100 * monophyly)}% of the families`]);
  return [html("h3", {}, names[data.leaves[node]]), facts([["Group", data.speciesGroups?.[data.leaves[node]]], ...counts, ["Faulty genes", outliers], ["Length", data.lengths[node]], ...duplicationFacts(node)])];
}

const describe = (node) => [...(data.leaves[node] >= 0 ? describeSpecies(node) : describeBranch(node)), ...describeHistory(node), ...branchNotes(node)];
