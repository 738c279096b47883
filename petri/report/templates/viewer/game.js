// The net's two kinds of behaviour: the untimed firing rule, and the replay of a timed run.
const net = JSON.parse(document.getElementById("data").textContent);

const initialMarking = () => net.places.map((place) => place.tokens);

function shift(marking, arcs, sign) {
  for (const [place, weight] of arcs) marking[place] += sign * weight;
}

// Why a transition cannot fire, as [place, words]. A capacity limits what a place holds afterwards.
function obstacles(marking, index) {
  const transition = net.transitions[index];
  const found = [];
  for (const [place, weight] of [...transition.in, ...transition.read]) {
    if (marking[place] < weight) found.push([place, `has ${marking[place]} of ${weight}`]);
  }
  for (const [place, weight] of transition.inhibit) {
    if (marking[place] >= weight) found.push([place, `must hold fewer than ${weight}`]);
  }
  for (const [place, weight] of transition.out) {
    const taken = transition.in.find((arc) => arc[0] === place)?.[1] ?? 0;
    const room = net.places[place].capacity;
    if (room !== null && marking[place] - taken + weight > room) found.push([place, "is full"]);
  }
  return found;
}

const game = {
  marking: initialMarking(),
  history: [],
  enabled() {
    return [...net.transitions.keys()].filter((index) => !obstacles(this.marking, index).length);
  },
  fire(index) {
    if (obstacles(this.marking, index).length) return false;
    shift(this.marking, net.transitions[index].in, -1);
    shift(this.marking, net.transitions[index].out, 1);
    return this.history.push(index) > 0;
  },
  undo() {
    const transition = net.transitions[this.history.pop()];
    if (!transition) return;
    shift(this.marking, transition.out, -1);
    shift(this.marking, transition.in, 1);
  },
  reset() {
    this.marking = initialMarking();
    this.history = [];
  },
};

// Event 2n starts firing n and takes its inputs; event 2n + 1 ends it and delivers its outputs.
const replay = {
  time: 0,
  done: 0,
  marking: initialMarking(),
  busy: net.transitions.map(() => 0),
  apply(event, sign) {
    const index = net.run.transitions[event >> 1];
    const ends = event & 1;
    shift(this.marking, net.transitions[index][ends ? "out" : "in"], ends ? sign : -sign);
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

function clockText(time) {
  if (!net.run.minutes) return String(Number(time.toPrecision(5)));
  const minutes = Math.floor(time * net.run.minutes + 1e-6);
  const two = (number) => String(number).padStart(2, "0");
  return `Day ${Math.floor(minutes / 1440) + 1}, ${two(Math.floor(minutes / 60) % 24)}:${two(minutes % 60)}`;
}
