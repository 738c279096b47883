// The chart of resources: a lane for each track, locomotive or crew, or a level for a large pool.
const gantt = {
  LEFT: 200,
  MOST_LANES: 12,
  COLOURS: ["#2f6690", "#d9822b", "#3a8f5c", "#8b5aa8", "#b3372f", "#3f9fae", "#8a7a2a"],
  rows: null,

  // A firing that takes and returns a token keeps its lane; otherwise the lane held longest is freed.
  lanes(pool) {
    const { events, times, transitions, until } = net.run;
    const size = net.places[pool].tokens;
    const row = { place: net.places[pool], bars: [], levels: [[0, 0]], laned: size <= this.MOST_LANES };
    let held = [], used = 0;
    for (const event of events) {
      const firing = event >> 1, ends = event & 1, transition = net.transitions[transitions[firing]];
      const amount = transition[ends ? "out" : "in"].find((arc) => arc[0] === pool)?.[1] ?? 0;
      if (amount) row.levels.push([times[event], (used += ends ? -amount : amount)]);
      for (let n = 0; row.laned && n < Math.min(amount, size); n++) {
        if (ends) {
          const bar = held.find((item) => item.firing === firing) ?? held.find((item) => !item.returns) ?? held[0];
          if (bar) bar.end = times[event];
          held = held.filter((item) => item !== bar);
        } else if (held.length < size) {
          const lane = [...Array(size).keys()].find((k) => !held.some((item) => item.lane === k));
          const returns = transition.out.some((arc) => arc[0] === pool);
          held.push({ lane, firing, returns, title: transition.title, start: times[event], end: until });
          row.bars.push(held.at(-1));
        }
      }
    }
    row.height = (row.laned ? Math.max(2, size) * 7 : 24) + 7;
    return row;
  },

  prepare() {
    const pools = [...net.places.keys()].filter((index) => net.places[index].pool && net.places[index].tokens);
    const kinds = new Map();
    this.rows = pools.slice(0, 80).map((pool) => this.lanes(pool));
    let top = 20;
    for (const row of this.rows) {
      row.top = top;
      top += row.height;
      for (const bar of row.bars) {
        const kind = bar.title.replace(/\d+/g, "");
        if (!kinds.has(kind)) kinds.set(kind, this.COLOURS[kinds.size % this.COLOURS.length]);
        bar.colour = kinds.get(kind);
      }
    }
    this.height = top + (this.rows.length ? 0 : 20);
    $("gantt").onclick = (event) => event.offsetX >= this.LEFT && seek(this.timeAt(event.offsetX));
    $("gantt").onmousemove = (event) => { $("gantt").title = this.describe(event.offsetX, event.offsetY); };
  },

  timeAt(x) { return ((x - this.LEFT) / this.span) * net.run.until; },

  describe(x, y) {
    const row = this.rows.findLast((item) => item.top <= y), time = this.timeAt(x);
    if (!row) return "";
    const bar = row.bars.find((b) => b.lane === Math.floor((y - row.top) / 7) && b.start <= time && time <= b.end);
    if (bar) return `${bar.title}: ${clockText(bar.start)} to ${clockText(bar.end)}`;
    return `${row.place.name}: ${row.levels.findLast((level) => level[0] <= time)?.[1] ?? 0} of ${row.place.tokens} in use`;
  },

  draw() {
    if (!this.rows) this.prepare();
    const canvas = $("gantt"), width = canvas.clientWidth, ratio = devicePixelRatio, pen = canvas.getContext("2d");
    Object.assign(canvas, { width: width * ratio, height: this.height * ratio });
    canvas.style.height = `${this.height}px`;
    pen.scale(ratio, ratio);
    pen.font = "12px system-ui, sans-serif";
    this.span = width - this.LEFT - 14;
    const x = (time) => this.LEFT + (time / (net.run.until || 1)) * this.span;
    const box = (colour, ...frame) => { pen.fillStyle = colour; pen.fillRect(...frame); };
    const words = (colour, ...text) => { pen.fillStyle = colour; pen.fillText(...text); };
    for (const row of this.rows) {
      const inner = row.height - 7;
      box("#f1f4f8", this.LEFT, row.top, this.span, inner);
      words("#1c2733", `${row.place.title.slice(0, 30)} (${row.place.tokens})`, 12, row.top + inner / 2 + 4, this.LEFT - 18);
      for (const bar of row.bars) box(bar.colour, x(bar.start), row.top + 7 * bar.lane, Math.max(1, x(bar.end) - x(bar.start) - 0.5), 6);
      (row.laned ? [] : row.levels).forEach(([time, used], i) => {
        const height = Math.max(0, used / row.place.tokens) * inner, end = row.levels[i + 1]?.[0] ?? net.run.until;
        if (end > time) box("#8fb4d4", Math.floor(x(time)), row.top + inner - height, Math.ceil(x(end) - x(time)), height);
      });
    }
    if (!this.rows.length) words("#5d6b7a", "This net has no resources to chart.", 12, 32);
    const rough = (net.run.until || 1) / Math.max(2, this.span / 130), unit = net.run.minutes;
    const round = unit && [1, 5, 15, 60, 180, 360, 720, 1440].map((m) => m / unit).find((step) => step >= rough);
    const step = round || (unit ? Math.ceil((rough * unit) / 1440) * 1440 / unit : Number(rough.toPrecision(1)));
    for (let time = 0; time < net.run.until; time += step) {
      box("#1c273322", x(time), 0, 1, this.height);
      words("#5d6b7a", clockText(time), x(time) + 4, 13);
    }
    box("#b0279f", x(replay.time) - 1, 0, 2, this.height);
  },
};
