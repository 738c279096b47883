// The results of the net's replications, and the way that the wagons take.
const percent = (share) => `${Math.max(0, Math.min(100, 100 * share))}%`;

function shape(className, style, title = "") {
  const made = element("i", { className, title });
  Object.assign(made.style, style);
  return made;
}

function barPlot({ bars, most }) {
  const scale = most ?? Math.max(...bars.map((bar) => bar.interval?.[1] ?? bar.mean));
  return element("div", { className: "bars" }, ...bars.flatMap(({ name, mean, interval, text }) => [
    element("span", { title: name }, name),
    element("div", {}, shape("mean", { width: percent(mean / scale) }),
      interval ? shape("interval", { left: percent(interval[0] / scale), right: percent(1 - interval[1] / scale) }) : ""),
    element("span", {}, text),
  ]));
}

function histogram({ bars, edges }) {
  const tallest = Math.max(...bars) || 1;
  const column = (share, i) => shape("mean", { height: percent(share / tallest) }, `${edges[i]} to ${edges[i + 1]}: ${(100 * share).toFixed(1)}%`);
  return element("div", {},
    element("div", { className: "columns" }, ...bars.map(column)),
    element("div", { className: "scale" }, ...edges.filter((_, i) => i % 6 === 0).map((text) => element("small", {}, text))));
}

function listResults() {
  const { error, tables, plots } = net.results;
  if (error) return $("figures").append(element("p", {}, error));
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const section = ({ title, columns, rows, notes }) => element("section", {},
    element("h2", {}, title),
    rows.length ? element("table", {}, line("th", columns), ...rows.map((row) => line("td", row))) : "",
    ...notes.map((note) => element("p", { className: "faint" }, note)));
  $("results").append(...tables.filter((table) => !table.rows.length).map(section));
  $("figures").append(
    element("div", { className: "plots" }, ...plots.map((plot) => element("section", {}, element("h2", {}, plot.title), (plot.edges ? histogram : barPlot)(plot)))),
    ...tables.filter((table) => table.rows.length).map(section),
  );
}

function listWay() {
  const way = net.results.way ?? [];
  const step = ({ kind, title, time, nodes }) => element("button",
    { className: kind, title, onclick: () => select(kind, nodes.slice(0, 1), true) }, element("span", {}, title), element("small", {}, time));
  if (way.length) $("way").append(element("h2", {}, "The wagons' way ", element("small", {}, "with mean times. A box is an operation, and a rounded one a wait.")));
  $("way").append(...way.map(({ station, stages }) => element("div", { className: "route" },
    way.length > 1 ? element("strong", {}, station) : "",
    ...stages.map((stage) => element("div", { className: "stage" }, ...stage.map(step))))));
}
