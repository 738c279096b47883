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
  const enabled = transitions.filter((index) => !obstacles(game.marking, index).length);
  ui.selected = { places, transitions };
  if (ui.tab === "play" && enabled.length === 1) fire(enabled[0]);
  else refresh();
}

const lacks = (marking, index) => obstacles(marking, index).map(([place, words]) => `${net.places[place].title} ${words}`).join("; ");

function showDetails(marking) {
  const { places = [], transitions = [] } = ui.selected;
  const arcs = (verb, list) => (list.length ? `${verb} ${list.map(([p, n]) => (n > 1 ? `${n} × ` : "") + net.places[p].title).join(", ")}` : "");
  const about = (node, ...lines) => [
    element("h2", {}, node.title),
    ...[node.name, ...lines].filter(Boolean).map((line, i) => element("p", { className: i ? "" : "faint" }, line)),
  ];
  $("details").hidden = !places.length && !transitions.length;
  $("details").replaceChildren(
    ...places.flatMap((p) => about(net.places[p], `Holds ${marking[p]}. Proved bound: ${net.bounds[p]}.`)),
    ...transitions.flatMap((index) => {
      const t = net.transitions[index], fault = ui.tab === "play" && lacks(marking, index);
      const action = ui.tab === "play" && !fault ? [element("button", { onclick: () => fire(index) }, "Fire")] : [];
      const lines = [arcs("Takes", t.in), arcs("Gives", t.out), arcs("Needs", t.read), arcs("Is stopped by", t.inhibit)];
      return [...about(t, t.timing, ...lines, fault && `Cannot fire: ${fault}`), ...action];
    }),
  );
}

function showGame(enabled) {
  const { marking, history } = game;
  $("undo").disabled = $("reset").disabled = !history.length;
  $("steps").textContent = `${history.length} fired`;
  $("witness").hidden = !ui.witness;
  $("witness-at").value = history.length;
  const jammed = net.places.some((place, index) => place.pending && marking[index]);
  $("enabled-title").textContent = enabled.length ? `${enabled.length} can fire: click one` : jammed ? "Jammed. What is waiting:" : "Finished: nothing can fire.";
  const waits = (index) => net.transitions[index].in.some(([p, n]) => net.places[p].pending && marking[p] >= n);
  const rows = enabled.length
    ? enabled.slice(0, LONGEST_LIST).map((index) => nodeEntry("transitions", index, () => fire(index)))
    : [...net.transitions.keys()].filter(waits).slice(0, LONGEST_LIST)
      .map((index) => entry(net.transitions[index].title, lacks(marking, index), () => select("transitions", [index], true)));
  $("enabled").replaceChildren(...rows);
}

function showRun() {
  $("clock").textContent = clockText(replay.time);
  $("scrubber").value = replay.time;
  const busy = [...net.transitions.keys()].filter((index) => replay.busy[index]).slice(0, LONGEST_LIST);
  $("busy").replaceChildren(...busy.map((i) => nodeEntry("transitions", i, null, element("span", { className: "badge" }, replay.busy[i]))));
  gantt.draw();
}

function refresh() {
  const timed = ui.tab === "run" && !net.run.error;
  const marking = timed ? replay.marking : game.marking, enabled = ui.tab === "play" ? game.enabled() : [];
  stage.paint({ marking, enabled: new Set(enabled), busy: timed ? replay.busy : null, lit: ui.lit, selected: ui.selected });
  showDetails(marking);
  if (timed) showRun();
  if (ui.tab === "play") showGame(enabled);
}

function showTab(name) {
  pause();
  ui.tab = name;
  for (const button of $("tabs").children) {
    button.setAttribute("aria-selected", button.dataset.tab === name);
    $(button.dataset.tab).hidden = button.dataset.tab !== name;
  }
  const charted = name === "run" && !net.run.error;
  if ($("timeline").hidden === charted) {
    $("timeline").hidden = !charted;
    if (charted) gantt.draw();
    stage.home();
  }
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
  ui.selected = game.history.length ? { transitions: game.history.slice(-1) } : {};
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
    const tone = item.expected !== null ? (item.expected === item.verdict ? "good" : "bad") : item.name === "jam" && item.verdict ? "bad" : "";
    const badge = element("span", { className: `badge ${tone}` }, item.verdict === null ? "unknown" : item.verdict ? "yes" : "no");
    const missed = item.expected !== null && item.expected !== item.verdict ? "Not as expected. " : "";
    return row(item, item.name.replaceAll("_", " "), (item.run.length ? "▶ " : "") + missed + item.text, badge);
  };
  const group = (title, rows) => (rows.length ? [element("h2", {}, title), element("div", { className: "list" }, ...rows)] : []);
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
  if (words.length && !hits.length) $("found").append(entry("Nothing is called that.", ""));
}
