// A genome against itself, with a dot for each pair of genes in a doubling's blocks.

const BLOCK_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"];

function dotPlotPicture({ species, nLoci, sequences, dots }) {
  const [size, margin] = [600, 90];
  const at = (locus) => +((size * locus) / nLoci).toFixed(1);
  const bounds = sequences.map(([start]) => `M${at(start)},0V${size}M0,${at(start)}H${size}`).join("");
  const named = sequences.map(([start, name], k) => [at((start + (sequences[k + 1]?.[0] ?? nLoci)) / 2), name.replace(/\p{Cc}/gu, " ")]);
  const text = { "font-size": 13, "font-family": "sans-serif", "text-anchor": "end", "dominant-baseline": "middle", fill: "#000" };
  const labels = named.flatMap(([middle, name]) =>
    [`translate(-5,${middle})`, `translate(${middle},${size + 5}) rotate(-90)`].map((transform) => svg("text", { ...text, transform }, name.slice(-11))),
  );
  const inColour = (stroke, k) => {
    const some = dots.filter((dot) => dot[2] % BLOCK_COLOURS.length === k);
    const d = some.map(([x, y]) => `M${at(x)},${at(y)}h0M${at(y)},${at(x)}h0`).join("");
    return svg("path", { d, stroke, "stroke-width": 3, "stroke-linecap": "round" });
  };
  const side = size + margin + 5;
  return svg(
    "svg",
    { class: "dot-plot", viewBox: `${-margin} -5 ${side} ${side}`, role: "img", "aria-label": `Dot plot of ${species}` },
    svg("rect", { x: -margin, y: -5, width: side, height: side, fill: "#fff" }),
    svg("path", { d: `${bounds}M${size},0V${size}H0`, stroke: "#ccc", fill: "none" }),
    ...BLOCK_COLOURS.map(inColour),
    ...labels,
  );
}

function dotPlot(plot) {
  const picture = dotPlotPicture(plot);
  const note = `${plot.species} against itself, with its genes in order along both sides. ${number(plot.nBlocks)} blocks hold ${number(plot.nPairs)} pairs; a block is a diagonal line of one colour.`;
  const button = html("button", { click: () => download("dot-plot.svg", "image/svg+xml", new XMLSerializer().serializeToString(picture)) }, "Save as SVG");
  return [html("h4", {}, "Collinear blocks"), picture, html("p", { class: "note" }, note), button];
}
