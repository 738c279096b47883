// The side panels, and what happens on a click.
const ui = { tab: "play", lit: {}, selected: {}, witness: null, timer: null };
const LONGEST_LIST = 200;

function entry(title, note, onclick, badge = "") {
  return element("button", { onclick }, badge, title, element("small", {}, note));
}

function nodeEntry(kind, index, onclick, badge) {
  const node = net[kind][index];
  return entry(node.title, node.name === node.title ? "" : node.name, onclick ?? (() => select(kind, [index], true)), badge);
}

function select(kind, indices, reveal) {
  ui.selected = { [kind]: indices };
  if ($("stage").hidden) showTab("play");
  if (reveal) stage.reveal(kind, indices[0]);
  refresh();
}

function fire(index) {
  pause();
  ui.witness = null;
  game.fire(index);
  refresh();
}

function clicked({ item, places, transitions }) {
  if (item.kind === "module") return stage.open(item.path);
  const open = transitions.flatMap((step) => game.open(step));
  ui.selected = { places, transitions };
  if (ui.tab === "play" && open.length === 1) fire(open[0]);
  else refresh();
}

// A button that fires a transition, with a choice if it can fire in several ways.
function chooser(open) {
  const choice = element("select", { ariaLabel: "How it fires", hidden: open.length < 2 },
    ...open.map((index) => element("option", { value: index }, moves[index].phrase ?? "")));
  return element("div", { className: "row" }, choice, element("button", { onclick: () => fire(Number(choice.value)) }, "Fire"));
}

function showDetails(marking) {
  const { places = [], transitions = [] } = ui.selected;
  const playing = ui.tab === "play" && moves.length;
  const about = (node, ...lines) => [
    element("h2", {}, node.title),
    ...[node.name, ...lines].filter(Boolean).map((line, i) => element("p", { className: i ? "" : "faint" }, line)),
  ];
  const sizes = (p) => parts.flatMap((part, i) => (part.place === p && part.size !== undefined && game.state[i] ? [`${game.state[i]} of size ${part.size}`] : [])).join(", ");
  $("details").hidden = $("stage").hidden || (!places.length && !transitions.length);
  $("details").replaceChildren(
    ...places.flatMap((p) => about(net.places[p], `Holds ${marking[p]}. Proved bound: ${net.bounds[p]}.`, playing && sizes(p), ...net.places[p].rules)),
    ...transitions.flatMap((step) => {
      const t = net.transitions[step], open = playing ? game.open(step) : [];
      const fault = playing && !open.length && `Cannot fire: ${game.lacks(step)}`;
      return [...about(t, t.timing, ...t.rules, fault), ...(open.length ? [chooser(open)] : [])];
    }),
  );
}

function showGame() {
  const { marking, history } = game, open = new Map();
  for (const index of game.open()) {
    const key = moves[index].step ?? moves[index].phrase;
    open.set(key, [...open.get(key) ?? [], index]);
  }
  $("undo").disabled = $("reset").disabled = !history.length;
  $("steps").textContent = `${history.length} fired${moves[history.at(-1)]?.phrase ? `, last: ${moves[history.at(-1)].phrase}` : ""}`;
  $("witness").hidden = !ui.witness;
  $("witness-at").value = history.length;
  const jammed = net.places.some((place, index) => place.pending && marking[index]);
  $("enabled-title").textContent = net.unfolding?.why
    ?? (open.size ? `${open.size} can fire: click one` : jammed ? "Jammed. What is waiting:" : "Finished: nothing can fire.");
  const offer = ([first, ...others]) => {
    const { step, phrase } = moves[first];
    if (others.length) return entry(net.transitions[step].title, `in ${others.length + 1} ways: choose one`, () => select("transitions", [step], true));
    return phrase ? entry(net.transitions[step]?.title ?? phrase, step === null ? "" : phrase, () => fire(first)) : nodeEntry("transitions", step, () => fire(first));
  };
  const waits = (index) => moves.length && net.transitions[index].in.some(([p, n]) => net.places[p].pending && marking[p] >= n);
  const rows = open.size
    ? [...open.values()].slice(0, LONGEST_LIST).map(offer)
    : [...net.transitions.keys()].filter(waits).slice(0, LONGEST_LIST)
      .map((index) => entry(net.transitions[index].title, game.lacks(index), () => select("transitions", [index], true)));
  $("enabled").replaceChildren(...rows);
}

function showRun() {
  $("clock").textContent = clockText(replay.time);
  $("scrubber").value = replay.time;
  const busy = [...net.transitions.keys()].filter((index) => replay.busy[index]).slice(0, LONGEST_LIST);
  $("busy").replaceChildren(...busy.map((i) => nodeEntry("transitions", i, null, element("span", { className: "badge" }, replay.busy[i]))));
  if (replay.time < plan.from || replay.time > plan.from + plan.span) plan.look(replay.time - plan.span / 10, plan.span);
  plan.later();
}

function refresh() {
  const timed = ui.tab === "run" && !net.run.error;
  const marking = timed ? replay.marking : game.marking, enabled = ui.tab === "play" ? game.enabled() : [];
  stage.paint({ marking, enabled: new Set(enabled), busy: timed ? replay.busy : null, lit: ui.lit, selected: ui.selected });
  showDetails(marking);
  if (timed) showRun();
  if (ui.tab === "play") showGame();
}

function showTab(name) {
  pause();
  ui.tab = name;
  for (const button of $("tabs").children) {
    button.setAttribute("aria-selected", button.dataset.tab === name);
    $(button.dataset.tab).hidden = button.dataset.tab !== name;
  }
  const room = $("canvas").clientHeight;
  $("left").dataset.tab = name;
  $("way").hidden = name !== "play" || !$("way").children.length;
  $("stage").hidden = name === "plan" || name === "results";
  $("figures").hidden = name !== "results";
  $("timeline").hidden = !["run", "plan"].includes(name) || Boolean(net.run.error);
  if (!$("stage").hidden && $("canvas").clientHeight !== room) stage.home();
  plan.later();
  refresh();
}

function pause() {
  clearInterval(ui.timer);
  ui.timer = null;
  $("run-play").textContent = $("witness-play").textContent = "Play";
}

// Call `step` again and again until it returns false; a second call pauses.
function animate(button, milliseconds, step) {
  if (ui.timer) return pause();
  button.textContent = "Pause";
  ui.timer = setInterval(() => step() || pause(), milliseconds);
}

function seek(time) {
  replay.seek(time);
  refresh();
}

function goToStep(step) {
  while (game.history.length > step) game.undo();
  while (game.history.length < Math.min(step, ui.witness.length) && game.fire(ui.witness[game.history.length]));
  ui.selected = { transitions: game.history.slice(-1).map((index) => moves[index].step).filter((index) => index !== null) };
  refresh();
}

function playWitness() {
  const length = ui.witness.length;
  if (game.history.length >= length) goToStep(0);
  animate($("witness-play"), Math.max(80, Math.min(700, 12000 / length)), () => {
    goToStep(game.history.length + Math.ceil(length / 200));
    return game.history.length < length;
  });
}

function choose(button, item) {
  const again = button.classList.contains("chosen") && !item.run?.length;
  $("verdicts").querySelector(".chosen")?.classList.remove("chosen");
  button.classList.toggle("chosen", !again);
  ui.lit = again ? {} : item;
  if (!item.run?.length) return refresh();
  game.reset();
  ui.witness = item.run;
  $("witness-title").textContent = `Witness for ${item.name.replaceAll("_", " ")}: ${item.run.length} firings`;
  $("witness-at").max = item.run.length;
  showTab("play");
  playWitness();
}

function listVerdicts() {
  const row = (item, title, note, badge) => entry(title, note, (event) => choose(event.currentTarget, item), badge);
  const verdict = (item) => {
    const metInRun = item.inTime === "stuck" || item.inTime === "starved";
    const failed = item.expected !== null && (item.expected !== item.verdict || (metInRun && !item.expected));
    const isJam = item.name === "jam" && (item.verdict || metInRun);
    const tone = failed || (isJam && item.expected === null) ? "bad" : item.expected !== null && item.inTime !== "unproved" ? "good" : "";
    const word = item.verdict === null ? "unknown" : item.verdict ? "yes" : "no";
    const badge = element("span", { className: `badge ${tone}` }, metInRun && !item.verdict ? `${item.inTime} in a run` : word);
    const missed = failed ? "Not as expected. " : "";
    return row(item, item.name.replaceAll("_", " "), (item.run.length ? "▶ " : "") + missed + item.text, badge);
  };
  const group = (title, rows) => (rows.length ? [element("h2", {}, title), element("div", { className: "list" }, ...rows)] : []);
  if (!net.verdicts.length) return $("verdicts").append(element("p", {}, net.noVerdicts));
  const cut = net.verdicts.findIndex((item) => item.name === "bounded");
  $("verdicts").append(
    element("p", { className: "faint" }, "For the untimed net. Choose ▶ to watch a witness, or an invariant to light up its nodes."),
    ...group("Behaviour", [net.verdicts.at(-1), ...net.verdicts.slice(cut, -1)].map(verdict)),
    ...group("Place invariants", net.laws.map((law) => row(law, law.text, ""))),
    ...group("Transition invariants", net.cycles.map((cycle) => row(cycle, cycle.text, ""))),
    net.moreLaws ? element("p", { className: "faint" }, "There are more: see petri invariants.") : "",
    ...group("Structure", net.verdicts.slice(0, cut).map(verdict)),
  );
}

function search() {
  const words = $("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const fits = (node) => words.length && words.every((word) => `${node.name} ${node.title}`.toLowerCase().includes(word));
  const hits = ["places", "transitions"].flatMap((kind) => [...net[kind].keys()].filter((i) => fits(net[kind][i])).map((i) => [kind, i]));
  $("found").replaceChildren(...hits.slice(0, LONGEST_LIST).map(([kind, index]) => nodeEntry(kind, index, () => {
    $("found").replaceChildren();
    select(kind, [index], true);
  })));
  const trains = plan.trains.filter((train) => words.length && train.name.toLowerCase().includes(words.join(" ")));
  $("found").append(...trains.slice(0, LONGEST_LIST).map((train) => entry(`Train ${train.name}`, clockText(train.bars[0].start), () => {
    $("found").replaceChildren();
    showTab("plan");
    follow(train);
  })));
  if (words.length && !hits.length && !trains.length) $("found").append(entry("Nothing is called that.", ""));
}
