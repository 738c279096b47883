// Moving about the plan-graph, and following a train through it.
const rowTitle = (row) => `${row.title} ${row.unit}`.trim();

function barTitle({ look, wagons }) {
  if (look.kind === "accumulation") return `accumulation: ${wagons}`;
  if (look.kind === "level") return String(wagons);
  return look.kind === "wait" ? `waiting for ${look.title}` : look.title;
}

const spanText = ({ start, end }) => clockText(start) + (end > start ? ` to ${clockText(end, (end - start) * net.run.minutes > 720)}` : "");

function reveal(bars) {
  const start = Math.min(...bars.map((bar) => bar.start)), end = Math.max(...bars.map((bar) => bar.end));
  const span = Math.max(plan.span, 1.15 * (end - start));
  if (start < plan.from || end > plan.from + plan.span) plan.look((start + end - span) / 2, span);
  const inSight = (bar) => plan.y(bar.row) >= plan.AXIS && plan.y(bar.row) + bar.row.height <= $("chart").clientHeight;
  if (!bars.some(inSight)) $("chart").scrollTop = bars[0].row.top - 40;
}

// Light up a train, list its steps, and offer the trains that its wagons came in and went on in.
function follow(train) {
  plan.followed = train ?? null;
  plan.later();
  if (!train) return $("train").replaceChildren();
  const steps = new Map();
  for (const bar of [...train.bars].sort((a, b) => a.start - b.start || a.end - b.end)) {
    const key = `${bar.start} ${bar.look.kind} ${bar.look.title}`;
    steps.set(key, [...steps.get(key) ?? [], bar]);
  }
  const step = (bars) => entry(bars[0].look.kind === "move" ? bars[0].row.title : barTitle(bars[0]),
    `${spanText(bars[0])} · ${bars.map((bar) => rowTitle(bar.row)).join(", ")}`, () => reveal(bars));
  const others = (title, links) => (links.length ? [
    element("h2", {}, title),
    element("div", { className: "chips" }, ...links.slice(0, LONGEST_LIST).map(([other, wagons]) => element("button", { onclick: () => follow(other) }, `${other.name} (${wagons})`))),
  ] : []);
  $("train").replaceChildren(
    element("h2", {}, `Train ${train.name}`),
    element("div", { className: "list" }, ...[...steps.values()].slice(0, LONGEST_LIST).map(step)),
    ...others("Its wagons came in", train.before),
    ...others("Its wagons go on in", train.onward),
  );
  reveal(train.bars);
}

function listSymbols() {
  $("legend").append(...net.plan.symbols.slice(0, LONGEST_LIST).map((look) => {
    const canvas = element("canvas");
    drawSign(penOf(canvas, 38, 16), look, look.kind === "move" ? 22 : 1, 1, 36, 13);
    return element("div", {}, canvas, look.kind === "wait" ? `waiting for ${look.title}` : look.title);
  }));
}

function startPlan() {
  plan.prepare();
  listSymbols();
  const canvas = $("gantt");
  let last = null, dragged = false;
  canvas.onpointerdown = (event) => { last = event; dragged = false; canvas.setPointerCapture(event.pointerId); };
  canvas.onpointerup = canvas.onpointercancel = () => { last = null; };
  canvas.onpointermove = (event) => {
    if (!last) {
      const bar = plan.barAt(event.offsetX, event.offsetY);
      canvas.title = bar ? [bar.train && `Train ${bar.train.name} (${bar.wagons})`, barTitle(bar), spanText(bar)].filter(Boolean).join("\n") : "";
      canvas.style.cursor = bar?.train ? "pointer" : "";
      return;
    }
    const dx = event.clientX - last.clientX, dy = event.clientY - last.clientY;
    if (!dragged && Math.hypot(dx, dy) < 4) return;
    [dragged, last] = [true, event];
    $("chart").scrollTop -= dy;
    plan.look(plan.timeAt(plan.LEFT - dx), plan.span);
  };
  canvas.onclick = ({ offsetX, offsetY }) => {
    if (dragged) return;
    const train = plan.barAt(offsetX, offsetY)?.train;
    follow(train);
    if (ui.tab === "run" && train) showTab("plan");
    else if (ui.tab === "run" && offsetX >= plan.LEFT) seek(plan.timeAt(offsetX));
  };
  canvas.addEventListener("wheel", (event) => {
    if (event.offsetX < plan.LEFT || event.shiftKey) return;
    event.preventDefault();
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) plan.look(plan.timeAt(plan.LEFT + event.deltaX), plan.span);
    else plan.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 500)), plan.timeAt(event.offsetX));
  }, { passive: false });
  $("chart").onscroll = () => plan.later();
  new ResizeObserver(() => plan.later()).observe($("chart"));
  $("plan-in").onclick = () => plan.zoom(1.6);
  $("plan-out").onclick = () => plan.zoom(1 / 1.6);
  $("plan-day").onclick = () => plan.showDay();
  $("plan-all").onclick = () => plan.look(0, Infinity);
  addEventListener("keydown", (event) => event.key === "Escape" && follow(null));
}
