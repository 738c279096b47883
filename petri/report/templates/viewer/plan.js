// The plan-graph of the timed run. Only the rows and the times in view are drawn.
const isBand = (bar) => bar.look.kind === "accumulation" || bar.look.kind === "level";
const isBehind = (bar) => bar.look.kind === "closed" || bar.look.kind === "off_duty";

const plan = {
  LEFT: 190,
  AXIS: 32,
  BOX: 13,
  rows: [],
  trains: [],
  from: 0,
  span: 1,
  followed: null,

  prepare() {
    const { symbols, trains, rows } = net.plan;
    const hasStations = new Set(rows.map((row) => row.station)).size > 1;
    this.trains = trains.map(({ name }) => ({ name, bars: [], onward: [], before: [] }));
    trains.forEach(({ onward }, index) => onward.forEach(([to, wagons]) => {
      this.trains[index].onward.push([this.trains[to], wagons]);
      this.trains[to].before.push([this.trains[index], wagons]);
    }));
    let top = 0;
    this.rows = rows.map((given, index) => {
      const row = { ...given }, last = rows[index - 1];
      row.bars = given.bars.map(([start, end, symbol, train, wagons]) => ({ start, end, look: symbols[symbol], train: this.trains[train], wagons, row }));
      row.bars.forEach((bar) => bar.train?.bars.push(bar));
      row.opens = hasStations && last?.station !== row.station;
      row.leads = row.opens || last?.title !== row.title;
      row.height = row.bars.every(isBehind) ? 14 : row.kind === "band" ? 40 : 28;
      row.top = top + 18 * row.opens;
      top = row.top + row.height;
      return row;
    });
    this.height = top;
    this.showDay();
  },

  showDay() { this.look(this.from, net.run.minutes && net.run.until * net.run.minutes < 31 * 1440 ? 1440 / net.run.minutes : Infinity); },

  look(from, span) {
    this.span = Math.max(net.run.until / 1e5, Math.min(span, net.run.until));
    this.from = Math.max(0, Math.min(from, net.run.until - this.span));
    this.later();
  },

  zoom(factor, time = this.from + this.span / 2) {
    const span = Math.max(net.run.until / 1e5, Math.min(this.span / factor, net.run.until));
    this.look(time - (time - this.from) * (span / this.span), span);
  },

  x(time) { return this.LEFT + ((time - this.from) / this.span) * (this.width - this.LEFT); },
  y(row) { return this.AXIS + row.top - $("chart").scrollTop; },
  timeAt(x) { return this.from + ((x - this.LEFT) / (this.width - this.LEFT)) * this.span; },

  // A bar's box. A long one is cut a little beyond the view.
  box(bar) {
    const { row } = bar, top = this.y(row), floor = top + row.height - 2, full = row.height - 14;
    const reach = bar.look.kind === "operation" ? 1e4 : 0;
    const x = Math.max(this.x(bar.start), this.LEFT - reach), w = Math.min(this.x(bar.end), this.width + reach) - x;
    if (isBehind(bar)) return [x, top, w, row.height];
    if (!isBand(bar)) return [x, floor - (row.kind === "band" ? full : this.BOX), w, this.BOX];
    const h = full * (0.2 + (0.8 * bar.wagons) / Math.max(1, row.most));
    return [x, floor - h, w, h];
  },

  // The bar under a point: a train's if there is one near.
  barAt(x, y) {
    const row = this.rows.findLast((item) => this.y(item) <= y);
    if (!row || x < this.LEFT || y < this.AXIS || y > this.y(row) + row.height) return undefined;
    const within = (slack) => row.bars.filter((bar) => this.x(bar.start) - slack <= x && x <= this.x(bar.end) + slack);
    return within(0).find((bar) => bar.train) ?? within(5).find((bar) => bar.train) ?? within(0).at(-1);
  },

  later() { this.frame ||= requestAnimationFrame(() => this.draw()); },

  draw() {
    this.frame = cancelAnimationFrame(this.frame);
    const { clientWidth: width, clientHeight: height } = $("chart");
    if (!width || !net.plan) return;
    this.width = width;
    $("plan-rest").style.height = `${Math.max(0, this.AXIS + this.height - height)}px`;
    const pen = penOf($("gantt"), width, height), ticks = this.ticks();
    const rows = this.rows.filter((row) => this.y(row) + row.height > this.AXIS && this.y(row) - 18 < height);
    const inView = rows.map((row) => row.bars.filter((bar) => bar.end >= this.from && bar.start <= this.from + this.span));
    const fill = (colour, ...box) => { pen.fillStyle = colour; pen.fillRect(...box); };
    for (const bar of inView.flat().filter(isBehind)) drawSign(pen, bar.look, ...this.box(bar));
    for (const { time, text } of ticks) fill(text ? "#b3bcc6" : "#e9ecf0", Math.round(this.x(time)), 0, 1, this.y({ top: this.height }));
    inView.forEach((bars) => this.drawBars(pen, bars.filter((bar) => !isBehind(bar))));
    if (this.followed) this.drawPath(pen);
    pen.font = "12px system-ui, sans-serif";
    fill("#f3f5f8", 0, 0, this.LEFT, height);
    for (const row of rows) this.drawTitle(pen, row, fill, row === rows[0]);
    fill("#fff", 0, 0, width, this.AXIS);
    fill("#16202b", 0, this.AXIS - 1, width, 1);
    for (const { time, text, day } of ticks) {
      if (text) pen.fillText(text, this.x(time) - pen.measureText(text).width / 2, this.AXIS - 5);
      if (day && this.x(time) > this.LEFT + 110) pen.fillText(day, this.x(time), 12);
    }
    if (net.run.minutes) pen.fillText(dayText(Math.floor(minuteOf(this.from) / 1440)), this.LEFT, 12);
    if (ui.tab === "run" && replay.time >= this.from) fill("#b0279f", this.x(replay.time) - 1, 0, 2, height);
  },

  drawBars(pen, bars) {
    let free = -Infinity, last = null;
    for (const bar of bars) {
      const [x, y, w, h] = this.box(bar), { look, train } = bar;
      pen.globalAlpha = this.followed && train !== this.followed ? 0.22 : 1;
      if (isBand(bar)) {
        pen.fillStyle = look.ground;
        pen.fillRect(x, y, w + 0.4, h);
        pen.fillStyle = look.ink;
        pen.fillRect(x, y, w + 0.4, 1);
        if (w > 7 * String(bar.wagons).length) pen.fillText(bar.wagons, x + 2, h > 10 ? y + h - 2 : y - 1);
      } else {
        drawSign(pen, look, x, y, w, h);
      }
      const left = Math.max(x, this.LEFT + 1), begins = train && (train !== last?.train || bar.start > last.end);
      if (begins && (left >= free || train === this.followed)) {
        pen.fillStyle = "#16202b";
        pen.fillText(train.name, left, this.y(bar.row) + 10, 90);
        free = left + Math.min(90, pen.measureText(train.name).width) + 4;
      }
      last = train ? bar : last;
    }
    pen.globalAlpha = 1;
  },

  // The followed train's bars are joined by a line wherever it goes on to another row.
  drawPath(pen) {
    const { bars } = this.followed, middle = (bar) => this.y(bar.row) + bar.row.height - 8;
    pen.strokeStyle = "#b0279f";
    pen.beginPath();
    for (const bar of bars) {
      const stays = bars.some((other) => other.row === bar.row && other !== bar && other.end === bar.start);
      const before = !stays && bars.find((other) => other.row !== bar.row && other.start <= bar.start && bar.start <= other.end);
      if (!before) continue;
      pen.moveTo(this.x(bar.start), middle(before));
      pen.lineTo(this.x(bar.start), middle(bar));
    }
    pen.stroke();
  },

  drawTitle(pen, row, fill, isFirst) {
    const y = this.y(row), unit = row.unit.slice(0, 16), room = Math.min(90, pen.measureText(unit).width);
    fill(row.leads ? "#566372" : "#d5dbe1", row.leads ? 0 : this.LEFT - room - 10, y, this.width, 1);
    if (row.opens) {
      fill("#33475b", 0, y - 18, this.width, 18);
      pen.fillStyle = "#fff";
      pen.fillText(row.station, 8, y - 5);
    }
    pen.fillStyle = "#16202b";
    const line = y + row.height / 2 + 4.5, title = row.title.length > 34 ? `${row.title.slice(0, 33)}…` : row.title;
    if (row.leads || isFirst) pen.fillText(title, 8, line, this.LEFT - room - 20);
    pen.fillText(unit, this.LEFT - room - 5, line, 90);
  },

  ticks() {
    const { minutes, offset } = net.run, unit = minutes ?? 1, shift = minutes ? offset : 0;
    const least = (44 * this.span * unit) / (this.width - this.LEFT), scale = minutes ? 1440 : 1;
    const power = 10 ** Math.floor(Math.log10(least / scale)) * scale;
    const round = [1, 2, 5, 10].map((n) => n * power).find((step) => step >= least);
    const clocks = [[1, 1], [5, 1], [10, 2], [30, 10], [60, 10], [120, 30], [180, 60], [360, 60], [720, 180], [1440, 360]];
    const [major, minor] = (minutes && clocks.find(([step]) => step >= least)) || [round, round / 2];
    const found = [], days = Math.ceil((2.6 * least) / 1440);
    for (let n = Math.ceil((this.from * unit + shift) / minor); n * minor <= (this.from + this.span) * unit + shift && found.length < 2000; n++) {
      const time = (n * minor - shift) / unit, day = (n * minor) / 1440, isMajor = n % Math.round(major / minor) === 0;
      found.push({ time, text: isMajor && clockText(time, false), day: minutes && isMajor && day % days === 0 && dayText(day) });
    }
    return found;
  },
};
