// The genes that each branch gained and lost, and the families behind them.

const EVENT_KINDS = ["Families gained", "Duplications", "Transfers received", "Losses"];

function changesOf(node) {
  const [gains, duplications, transfers, losses] = data.history.totals[node];
  return [`+${number(gains + duplications + transfers)}`, `\u2212${number(losses)}`];
}

function drawChanges(node, scale) {
  const [gained, lost] = changesOf(node);
  const place = { x: scale.changes.get(node), y: scale.y(node), dy: "0.35em", "data-node": node };
  const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" };
  return svg("text", { ...place, ...halo, class: "changes", "font-size": LABEL_FONT }, svg("tspan", { fill: "#00664A" }, gained), " ", svg("tspan", { fill: "#B04A00" }, lost));
}

function describeHistory(node) {
  if (!data.history) return [];
  const totals = data.history.totals[node];
  const kind = ([nFamilies, leading], index) =>
    nFamilies > 0 &&
    html(
      "details",
      {},
      html("summary", {}, `${EVENT_KINDS[index]}: ${number(totals[index])}${index ? `, in ${number(nFamilies)} families` : ""}`),
      html("ul", { class: "families" }, ...leading.map(([name, count]) => html("li", {}, count > 1 ? `${name} (${count})` : name))),
      nFamilies > leading.length && html("p", { class: "note" }, "The table of --family-history has them all."),
    );
  const genes = facts([["Genes at its end", totals[5]], ["Of those, missed", totals[4] || null]]);
  return [html("div", { class: "group", id: "history" }, html("h4", {}, "History of the families"), ...data.history.families[node].map(kind), genes)];
}
