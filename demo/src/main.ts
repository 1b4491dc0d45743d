import { bindBenchmark } from "./benchmark";
import { Comparison } from "./comparison";
import { bindControls, showControls } from "./controls";
import { bindCsv } from "./csv";
import { byId, fixed, grouped, setText } from "./dom";
import { bindFiles, showScenario } from "./files";
import type { Status } from "./messages";
import { Session } from "./session";
import { readUrl, type State, writeUrl } from "./state";
import { createViews } from "./views";

const userInput = byId<HTMLInputElement>("user");
const holds = { paused: false, benchmarking: false, comparing: false };
let urlTimer = 0;

const showError = (message: string): void => setText("error", message);
const draw = createViews(pick);
const comparison = new Comparison((comparing) => hold({ comparing }));
const keepForCsv = bindCsv(() => comparison.ways);
const session = new Session({
  cell(state, cell, settled) {
    if (!settled) return;
    showControls(state, cell);
    showScenario(state, cell.scenario);
    comparison.follow(state.settings, cell);
    userInput.max = String(cell.layout.users - 1);
    pick(session.user);
  },
  frame(frame, cell) {
    draw(frame, cell);
    keepForCsv(frame, cell);
  },
  status: showStatus,
  error: showError,
});

function showStatus(status: Status): void {
  setText("backend", status.backend);
  setText("adapter", status.adapter);
  setText("fallback", status.notice);
  // Plain digits, for scripts that read it.
  setText("symbols", String(status.symbols));
  setText("late", grouped(status.lateBlocks));
  setText("rate", grouped(status.symbolsPerSecond));
  setText("factor", `${fixed(status.realTimeFactor, status.realTimeFactor < 0.1 ? 3 : 2)}×`);
  byId("factor").classList.toggle("behind", status.realTimeFactor < 0.95);
}

function pick(user: number): void {
  session.pick(user);
  userInput.value = String(session.user);
  // Browsers limit how often the URL may change, and a dragged slider would pass that.
  clearTimeout(urlTimer);
  urlTimer = setTimeout(
    () => history.replaceState(null, "", writeUrl(new URL(location.href), session.state, session.user)),
    150,
  );
}

function configure(state: State): void {
  showError("");
  session.configure(state);
}

/** A new scene or file, on the same backend. */
function replace({ settings, file }: State): void {
  const { backend, threads } = session.state.settings;
  configure({ settings: { ...settings, backend, threads }, file });
}

/** A hidden tab stops the stream, and starts a new clock when it returns. */
function hold(change: Partial<typeof holds>): void {
  Object.assign(holds, change);
  setText("pause", holds.paused ? "Resume" : "Pause");
  session.run(!holds.paused && !holds.benchmarking && !holds.comparing && !document.hidden);
}

function followUrl(): void {
  const { state, user } = readUrl(new URL(location.href));
  session.user = user;
  configure(state);
}

bindControls({
  change: (settings) => configure({ ...session.state, settings: { ...session.state.settings, ...settings } }),
  scene: replace,
});
bindFiles((file) => replace({ settings: { compare: session.state.settings.compare }, file }), showError);
bindBenchmark((benchmarking) => hold({ benchmarking }));
userInput.oninput = () => userInput.value && pick(Math.floor(userInput.valueAsNumber));
byId("error").onclick = () => showError("");
byId("pause").onclick = () => hold({ paused: !holds.paused });
document.addEventListener("visibilitychange", () => hold({}));
window.addEventListener("hashchange", followUrl);

followUrl();
hold({});
