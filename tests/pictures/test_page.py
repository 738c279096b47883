"""The page, in a real browser."""

import random
import shutil
import subprocess
import sys
import time

import pytest

import petri
from tests.pictures import nets
from tests.random_nets import random_net

sync_api = pytest.importorskip("playwright.sync_api")
CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
expect = sync_api.expect


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield driver.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture
def page(browser):
    tab, faults = browser.new_page(viewport={"width": 1400, "height": 850}), []
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("request", lambda request: request.url.startswith("file:") or faults.append(request.url))
    yield tab
    tab.close()
    assert faults == []


@pytest.fixture
def show(page, tmp_path):
    def open_page(net, **options):
        page.goto(
            petri.view(net, tmp_path / "net.html", **{"time_limit": 3} | options).files[0].as_uri()
        )
        return page

    return open_page


def test_the_token_game_by_clicking(show):
    page = show(nets.reception())
    page.click(".node.transition.enabled")
    page.click("#enabled button:has-text('inspect')")
    assert page.evaluate("game.marking") == [2, 1, 1, 0, 1, 1, 0, 0]
    page.click("#undo")
    expect(page.locator(".node.place", has_text="Waiting for").locator(".count")).to_have_text("1")
    page.click("#reset")
    assert page.evaluate("game.marking") == list(nets.reception().initial_marking.values())


def test_the_pages_firing_rule_is_the_engines(show):
    steps = 0
    for seed in range(0, 24, 2):
        net, draw = random_net(seed), random.Random(seed)
        page, marking, names = (
            show(net, time_limit=0.1, until=1),
            net.initial_marking,
            list(net.transitions),
        )
        for _ in range(25):
            enabled = [i for i, name in enumerate(names) if net.is_enabled(marking, name)]
            assert page.evaluate("[game.marking, game.enabled()]") == [
                list(marking.values()),
                enabled,
            ]
            if not enabled:
                break
            page.evaluate("fire", chosen := draw.choice(enabled))
            marking, steps = net.fire(marking, names[chosen]), steps + 1
    assert steps > 100


def test_the_hub_opens_module_by_module_and_replays_the_engines_run(show):
    page = show("port_hub", until=1440)
    assert page.locator(".node.module").count() == 4
    page.click(".node.module:has-text('hump')")
    expect(page.locator("#path")).to_contain_text("hump")
    scale = page.evaluate("stage.view.scale")
    page.mouse.move(500, 400)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => stage.view.scale > {scale}")
    page.fill("#search", "cargo")
    page.press("#search", "Enter")
    expect(page.locator(".node.selected")).to_contain_text("berths")
    page.click("[data-tab=run]")
    for moment in (1440, 600):
        page.locator("#scrubber").fill(str(moment))
        run = petri.simulate("port_hub", until=moment, warmup=0, replications=1)
        assert page.evaluate("replay.marking") == [p.final_tokens.mean for p in run.places.values()]
    expect(page.locator("#clock")).to_have_text("Day 1, 10:00")
    assert page.evaluate("plan.rows.filter((row) => row.bars.length).length") >= 10


def test_a_jam_can_be_watched_and_an_invariant_lights_its_places(show):
    page = show(nets.crossing())
    page.click("[data-tab=verdicts]")
    page.click("#verdicts button:has-text('west + up_halfway = 1')")
    assert page.locator(".node.lit").count() == 2
    page.click("#verdicts button:has-text('jam')")
    expect(page.locator("#enabled-title")).to_contain_text("Jammed")
    expect(page.locator("#enabled")).to_contain_text("east has 0 of 1")


def test_a_step_is_shown_once_and_fired_with_a_choice_of_length(show):
    page = show(nets.hump_yard())
    expect(page.locator(".node.transition")).to_have_count(4)
    page.click(".node.transition.enabled")
    page.select_option("#details select", label="arrive a train of 5")
    page.click("#details button")
    for step in ("inspect", "hump"):
        page.click(f"#enabled button:has-text('{step}')")
    expect(page.locator(".node.place", has_text="Sorting track").locator(".count")).to_have_text(
        "5"
    )
    expect(page.locator("#enabled button", has_text="form")).to_contain_text("in 3 ways")


def test_a_witness_of_the_unfolding_ends_in_the_written_places(show):
    page = show(nets.hump_yard(room=4))
    page.click("[data-tab=verdicts]")
    page.click("#verdicts button:has-text('jam')")
    page.click("#witness-end")
    assert page.evaluate("game.history.length == ui.witness.length && ui.witness.length > 0")
    assert page.evaluate("game.lacks(2)").startswith("room has")


def test_a_net_with_no_unfolding_is_still_replayed_with_its_own_weights(show):
    net = nets.hump_yard(most=None)
    page = show(net, until=900)
    expect(page.locator("#enabled-title")).to_contain_text("no finite unfolding")
    page.click("[data-tab=run]")
    for moment in (900, 333, 610):
        page.locator("#scrubber").fill(str(moment))
        run = petri.simulate(net, until=moment, warmup=0, replications=1)
        assert page.evaluate("replay.marking") == [p.final_tokens.mean for p in run.places.values()]


def test_the_page_opens_on_the_way_and_follows_a_train_through_the_plan_graph(show):
    net = nets.hump_yard()
    page = show(net, until=1440)
    expect(page.locator("#way .transitions span")).to_have_text(["inspect", "hump", "form"])
    page.click("[data-tab=plan]")
    drawn = [[b["start"] for b in row["bars"]] for row in petri.chart(net, until=1440).rows]
    shown = page.evaluate("plan.rows.map((row) => row.bars.map((bar) => bar.start))")
    assert shown == [pytest.approx(starts) for starts in drawn]
    x, y = page.evaluate(
        """() => {
          plan.draw();
          const humping = plan.trains[0].bars.find((bar) => bar.look.title === "hump");
          const [x, y, w, h] = plan.box(humping);
          return [x + w / 2, y + h / 2];
        }"""
    )
    page.click("#gantt", position={"x": x, "y": y})
    expect(page.locator("#train")).to_contain_text("Train A1")
    page.click("#train .chips button")
    expect(page.locator("#train")).to_contain_text("Train F1")
    span = page.evaluate("plan.span")
    page.mouse.move(600, 200)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => plan.span < {span}")
    page.click("[data-tab=results]")
    load = petri.simulate(net).resources["crews"].load
    expect(page.locator(".bars", has_text="Crews")).to_contain_text(f"{100 * load.mean:.0f}% ±")
    assert page.locator(".interval").count() > 3 and page.locator(".columns i").count() > 10


def test_awkward_names_stay_text(show):
    page = show(nets.hostile(), until=50)
    for path in page.evaluate("net.sheets.map((sheet) => sheet.path)"):
        page.evaluate("(path) => stage.open(path)", path)
    for tab in ("verdicts", "run", "plan", "results", "play"):
        page.click(f"[data-tab={tab}]")
    assert page.evaluate("window.hacked") is None
    assert page.title() == nets.HOSTILE[0]
    assert page.locator("img, b").count() == 0


def test_watching_shows_errors_in_place_and_then_the_mended_net(page, tmp_path):
    file, out = tmp_path / "net.yaml", tmp_path / "net.html"
    file.write_text("places: {first: 1}\ntransitions: {go: {in: first}}")
    watcher = subprocess.Popen(
        [sys.executable, "-m", "petri", "view", file, "--out", out, "--watch"]
    )
    try:
        while not out.exists() and watcher.poll() is None:
            time.sleep(0.1)
        page.goto(out.as_uri())
        file.write_text("places: {first: 1}\ntransitions: {go: {in: frist}}")
        expect(page.locator("#errors")).to_contain_text('Did you mean "first"', timeout=30_000)
        file.write_text("places: {second: 1}\ntransitions: {go: {in: second}}")
        expect(page.locator("#canvas")).to_contain_text("second", timeout=30_000)
        expect(page.locator("#errors")).to_be_hidden()
    finally:
        watcher.kill()
        watcher.wait()
