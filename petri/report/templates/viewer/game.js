// The net's two kinds of behaviour: the untimed firing rule, and the replay of a timed run.
const net = JSON.parse(document.getElementById("data").textContent);

const initialMarking = () => net.places.map((place) => place.tokens);

function shift(marking, arcs, sign) {
  for (const [place, weight] of arcs) marking[place] += sign * weight;
}

// The game is played on the unfolding: its places are `parts`, and its transitions `moves`.
// A plain net is its own unfolding. With no moves, the net has none that fits into a page.
const parts = net.unfolding?.parts ?? net.places.map((place, index) => ({ ...place, place: index }));
const moves = net.unfolding?.moves ?? net.transitions.map((transition, step) => ({ ...transition, step }));

// Why a move cannot be made, as [part, words]. A capacity limits what a place holds afterwards.
function obstacles(state, move) {
  const found = [];
  for (const [part, weight] of [...move.in, ...move.read]) {
    if (state[part] < weight) found.push([part, `has ${state[part]} of ${weight}`]);
  }
  for (const [part, weight] of move.inhibit) {
    if (state[part] >= weight) found.push([part, `must hold fewer than ${weight}`]);
  }
  for (const [part, weight] of move.out) {
    const taken = move.in.find((arc) => arc[0] === part)?.[1] ?? 0;
    const room = parts[part].capacity;
    if (room !== null && state[part] - taken + weight > room) found.push([part, "is full"]);
  }
  return found;
}

const game = {
  state: parts.map((part) => part.tokens),
  history: [],
  // The tokens in the places as they were written.
  get marking() {
    if (!parts.length) return initialMarking();
    const marking = net.places.map(() => 0);
    parts.forEach((part, index) => { if (part.place !== null) marking[part.place] += this.state[index]; });
    return marking;
  },
  // The moves that can be made, of one written transition or of all.
  open(step) {
    return [...moves.keys()].filter((i) => (step === undefined || moves[i].step === step) && !obstacles(this.state, moves[i]).length);
  },
  enabled() {
    return [...new Set(this.open().map((index) => moves[index].step))].filter((step) => step !== null);
  },
  // What a written transition lacks, in the move that is nearest to being possible.
  lacks(step) {
    const distance = (found) => found.length + 10 * found.filter(([part]) => parts[part].size !== undefined).length;
    const all = moves.filter((move) => move.step === step).map((move) => obstacles(this.state, move));
    const nearest = all.reduce((best, found) => (distance(found) < distance(best) ? found : best), all[0] ?? []);
    return nearest.map(([part, words]) => `${parts[part].title} ${words}`).join("; ");
  },
  fire(index) {
    if (obstacles(this.state, moves[index]).length) return false;
    shift(this.state, moves[index].in, -1);
    shift(this.state, moves[index].out, 1);
    return this.history.push(index) > 0;
  },
  undo() {
    const move = moves[this.history.pop()];
    if (!move) return;
    shift(this.state, move.out, -1);
    shift(this.state, move.in, 1);
  },
  reset() {
    this.state = parts.map((part) => part.tokens);
    this.history = [];
  },
};

// Event 2n starts firing n and takes its inputs; event 2n + 1 ends it and delivers its outputs.
// An event whose weights vary has its own arcs in `weights`.
const replay = {
  time: 0,
  done: 0,
  marking: initialMarking(),
  busy: net.transitions.map(() => 0),
  apply(event, sign) {
    const index = net.run.transitions[event >> 1];
    const ends = event & 1;
    const arcs = net.run.weights[event] ?? net.transitions[index][ends ? "out" : "in"];
    shift(this.marking, arcs, ends ? sign : -sign);
    this.busy[index] += ends ? -sign : sign;
  },
  seek(time) {
    const { events, times, until } = net.run;
    this.time = Math.max(0, Math.min(until, time));
    const due = this.time >= until ? Infinity : this.time;
    while (this.done < events.length && times[events[this.done]] <= due) this.apply(events[this.done++], 1);
    while (this.done > 0 && times[events[this.done - 1]] > due) this.apply(events[--this.done], -1);
  },
};

const two = (number) => String(number).padStart(2, "0");

// Minutes from the midnight before time 0.
const minuteOf = (time) => time * net.run.minutes + net.run.offset;

function dayText(day) {
  if (!net.run.date) return `Day ${day + 1}`;
  const date = new Date(Date.parse(net.run.date) + day * 864e5);
  return isNaN(date) ? `Day ${day + 1}` : `${date.toUTCString().slice(0, 3)} ${date.toISOString().slice(0, 10)}`;
}

function clockText(time, withDay = true) {
  if (!net.run.minutes) return String(Number(time.toPrecision(5)));
  const minutes = Math.floor(minuteOf(time) + 1e-4);
  return `${withDay ? `${dayText(Math.floor(minutes / 1440))}, ` : ""}${two(Math.floor(minutes / 60) % 24)}:${two(minutes % 60)}`;
}
