// Wiring the controls, and following the file while petri view --watch runs.
function start() {
  stage.listen();
  listVerdicts();
  listResults();
  listWay();
  if (net.plan) startPlan();
  $("about").textContent = [net.description, ...net.warnings.map((text) => `Warning: ${text}`)].filter(Boolean).join(" ");
  $("run-note").textContent = net.run.error
    ?? `One run with seed ${net.run.seed}, ${net.run.stopped ? "which stops at" : "up to"} ${clockText(net.run.until)}.`;
  $("plan-note").textContent = $("run-note").textContent;
  $("run-play").disabled = Boolean(net.run.error);
  $("scrubber").max = net.run.until;
  for (const button of $("tabs").children) button.onclick = () => showTab(button.dataset.tab);
  $("undo").onclick = () => { pause(); game.undo(); refresh(); };
  $("reset").onclick = () => { pause(); game.reset(); refresh(); };
  $("witness-play").onclick = playWitness;
  $("witness-end").onclick = () => { pause(); goToStep(ui.witness.length); };
  $("witness-at").oninput = (event) => { pause(); goToStep(event.target.valueAsNumber); };
  $("scrubber").oninput = (event) => seek(event.target.valueAsNumber);
  $("run-play").onclick = () => {
    if (replay.time >= net.run.until) seek(0);
    animate($("run-play"), 80, () => {
      seek(replay.time + (net.run.until / 1500) * $("speed").value);
      return replay.time < net.run.until;
    });
  };
  $("search").oninput = search;
  $("search").onkeydown = (event) => event.key === "Enter" && $("found").firstChild?.click();
  if (!net.run.error) replay.seek(0);
  const [path, tab, view] = history.state ?? ["", "play"];
  showTab("play");
  stage.open(path);
  showTab(tab);
  if (view && !$("stage").hidden && stage.sheet.path === path) stage.look(view.x, view.y, view.scale);
}

function petriNews({ stamp, errors }) {
  $("errors").hidden = !errors.length;
  $("errors").textContent = errors.join("\n");
  if (stamp === net.watch.stamp) return;
  if (net.sheets) history.replaceState([stage.sheet.path, ui.tab, stage.view], "");
  location.reload();
}

function poll() {
  const script = element("script", { src: `./${net.watch.script}?${Date.now()}` });
  script.onload = script.onerror = () => { script.remove(); setTimeout(poll, 500); };
  document.head.append(script);
}

$("timeline").hidden = true;
document.querySelector("main").hidden = !net.sheets;
if (net.sheets) start();
if (net.watch) poll();
