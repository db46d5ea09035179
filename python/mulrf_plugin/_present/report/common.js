// The data, and helpers. Users' text enters the page only as text nodes, never as markup.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

// Dark, middle and light, so that they differ without their hues too.
const PAIRING_COLOURS = ["#004E7C", "#E8853A", "#E2E2E2"];

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.filter(Boolean));
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const number = (value) => (value == null ? "–" : value.toLocaleString("en", { maximumSignificantDigits: Number.isInteger(value) ? 21 : 4 }));
const pValue = (p) => (p == null ? "–" : p < 1e-10 ? "< 1e-10" : p < 0.001 ? p.toExponential(0) : String(p));
const percent = (share) => `${(100 * share).toFixed(0)}%`;
const searchable = (text) => text.toLowerCase().replaceAll("_", " ");

// XML cannot hold control characters or half of a surrogate pair.
const names = data.names.map((name) => name.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " "));

// Nodes are in preorder, so a subtree is the run from its node to its end.
const nodes = data.parents.map((_, node) => node);
const children = nodes.map(() => []);
const ends = nodes.map((node) => node + 1);
const sizes = data.leaves.map((species) => Number(species >= 0));
const nodeOf = [];
for (const node of [...nodes].reverse()) {
  const parent = data.parents[node];
  if (data.leaves[node] >= 0) nodeOf[data.leaves[node]] = node;
  if (parent < 0) continue;
  children[parent].push(node);
  sizes[parent] += sizes[node];
  ends[parent] = Math.max(ends[parent], ends[node]);
}
children.forEach((below) => below.sort((a, b) => data.rows[a] - data.rows[b]));

const contains = (ancestor, node) => ancestor <= node && node < ends[ancestor];

function duplicationShare(node) {
  const [, families, informative] = data.duplications?.[node] ?? [];
  return informative ? families / informative : 0;
}
