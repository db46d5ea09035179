// Describes the chosen hypothesis.

function describeHypothesis(test) {
  const [name, , verdict, p, nFor, nAgainst] = test.row;
  const listed = (species) => (species.length ? species.map((one) => names[one]).join(", ") : null);
  const link = (node) => html("li", {}, html("button", { class: "link", click: () => choose(node) }, `Branch to ${cladeName(node)}`));
  const groups = [
    test.nodes.length && [
      html("h4", {}, test.holds ? "Its branch" : "The branches against it"),
      html("ul", { id: "its-branches", class: "families" }, ...test.nodes.map(link)),
    ],
    nFor && familyList(`The clearest of the ${number(nFor)} families for it`, test.for, "families-for"),
    nAgainst && familyList(`The clearest of the ${number(nAgainst)} families against it`, test.against, "families-against"),
  ];
  return [
    html("h3", {}, `${name} ${verdict}`),
    facts([["p-value", p == null ? null : pValue(p)], [test.members.length ? "Within it" : "Out of place", listed(test.intruders)], ["Elsewhere", listed(test.strays)]]),
    ...groups.filter(Boolean).map((group) => html("div", { class: "group" }, ...group)),
  ];
}
