// A dated tree's axis, intervals and calibrations.

// An interval is cut off at this many times the root's age.
const MOST_BEFORE_ROOT = 1.5;
const oldestShown = data.dates && Math.min(data.dates.reduce((most, ages) => Math.max(most, ages[2]), 0), MOST_BEFORE_ROOT * data.dates[0][0]);

function drawTime(scale) {
  const x = (age) => MARGIN.left + (oldestShown - Math.min(age, oldestShown)) * scale.unit;
  const bar = ([, low, high], node) => (high > low ? `M${x(high)},${scale.y(node)}H${x(low)}` : "");
  const bound = (node, age) => `M${x(age)},${scale.y(node) - pieRadius(scale.row)}l-4,-7h8Z`;
  const bounds = data.calibrations.flatMap(([node, ...ages]) => ages.filter((age) => age && age <= oldestShown).map((age) => bound(node, age)));
  const [step, y] = [roundLength(oldestShown / 4), scale.height - 30];
  const ticks = Array.from({ length: Math.floor(oldestShown / step) + 1 }, (_, k) => k * step);
  return [
    svg("path", { class: "intervals", d: data.dates.map(bar).join(""), stroke: "#56B4E9", "stroke-opacity": 0.45, "stroke-width": Math.min(7, scale.row / 2) }),
    svg("path", { class: "calibrations", d: bounds.join(""), fill: "#000" }),
    svg("path", { class: "time-axis", d: `M${x(oldestShown)},${y}H${x(0)}` + ticks.map((age) => `M${x(age)},${y}v5`).join(""), stroke: INK }),
    ...ticks.map((age) => svg("text", { x: x(age), y: y + 19, "font-size": 12, "text-anchor": "middle" }, number(age))),
    svg("text", { x: x(0) + 12, y: y + 4, "font-size": 12 }, data.calibrations.length ? "Age" : "Age, over the root's"),
  ];
}

function ageFacts(node) {
  if (!data.dates || data.leaves[node] >= 0) return [];
  const [age, low, high] = data.dates[node].map(number);
  const bounds = ([, least, greatest]) => [least && `at least ${number(least)}`, greatest && `at most ${number(greatest)}`].filter(Boolean).join(", ");
  const atNode = data.calibrations.filter((calibration) => calibration[0] === node);
  return [["Age of the clade", `${age} (95%: ${low} to ${high})`], ...atNode.map((calibration) => ["Calibration", bounds(calibration)])];
}
