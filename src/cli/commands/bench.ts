import { rmSync } from "node:fs";
import { mkdir, mkdtemp } from "node:fs/promises";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { measureErrorRates } from "../../analysis/error-rates.js";
import { errorRateRow, hostCeilings } from "../../bench/node/builds.js";
import { measureMemory } from "../../bench/node/memory.js";
import { loadOtherBuild, OTHER_BUILD_VARIABLE } from "../../bench/node/other-build.js";
import { buildPeer, PEERS, type PeerName } from "../../bench/node/peers.js";
import { TWO_PROCESSES } from "../../bench/node/processes.js";
import { pythonRows } from "../../bench/node/python.js";
import { formatReport, plotReport, type Report } from "../../bench/report.js";
import { runAgainst } from "../../bench/run.js";
import { BACKENDS, type Implementation, WORKLOADS, type WorkloadName } from "../../bench/types.js";
import { InputError, messageOf } from "../../checks/errors.js";
import { createEmulator } from "../../emulator/emulator.js";
import { checkOutputPath, writeFiles } from "../../io/bytes/output.js";
import { loadNullDevice } from "../../platform/gpu.js";
import { note } from "../messages.js";
import { jsonOption, oneOf, realNumber, symbolsOption, wholeNumber } from "../options.js";

const PEER_NAMES = Object.keys(PEERS) as PeerName[];
const ALL_WORKLOADS = [...WORKLOADS, "memory"] as const;
const ALL_BACKENDS = [...BACKENDS, "null" as const, ...PEER_NAMES];
const MEMORY_SYMBOLS = 5600;
const MAIN = fileURLToPath(new URL("../main.js", import.meta.url));

interface Options {
  workload?: (typeof ALL_WORKLOADS)[number][];
  backend?: typeof ALL_BACKENDS;
  targets?: boolean;
  seconds?: number;
  threads?: number;
  batch?: number;
  symbols?: number;
  out?: string;
  json?: boolean;
}

/** A parser for names with commas between. The option may also be repeated. */
function someOf<Name extends string>(names: readonly Name[]): (text: string, before?: Name[]) => Name[] {
  return (text, before = []) => [...before, ...text.split(",").map((name) => oneOf(names)(name.trim()))];
}

/** A peer that was asked for must build. Any other is left out with a note. */
async function buildPeers(
  { backend: asked, targets }: Options,
  workloads: readonly WorkloadName[],
  folder: string,
  notes: string[],
): Promise<Implementation[]> {
  const peers: Implementation[] = [];
  for (const name of targets ? (["native", "shared-fft"] as const) : PEER_NAMES) {
    if (asked?.includes(name) === false || !PEERS[name].workloads.some((own) => workloads.includes(own))) continue;
    try {
      peers.push(await buildPeer(name, folder));
      notes.push(PEERS[name].caveat);
    } catch (error) {
      if (asked) throw error;
      notes.push(messageOf(error));
    }
  }
  return peers;
}

async function measure(options: Options, folder: string): Promise<Report> {
  const { workload = ALL_WORKLOADS, backend } = options;
  const workloads = WORKLOADS.filter((name) => workload.includes(name));
  const notes: string[] = [];
  const own = { createEmulator, measureErrorRates };
  let peers = [TWO_PROCESSES, errorRateRow(own), ...hostCeilings(own)];
  if (workloads.includes("cell") && (backend?.includes("wasm") ?? true)) {
    const rows = pythonRows();
    if (rows.length === 0) notes.push("Python was left out. It needs NumPy and the latetap package.");
    peers.push(...rows);
  }
  const otherFolder = process.env[OTHER_BUILD_VARIABLE];
  if (otherFolder) {
    peers.push(...(await loadOtherBuild(otherFolder)));
    notes.push(`The other build is ${otherFolder}.`);
  }
  peers = peers.filter(
    (peer) => peer.backend === "other" || (backend?.includes(peer.backend === "null" ? "null" : "wasm") ?? true),
  );
  if (!backend) {
    await loadNullDevice().catch((error) => {
      notes.push(`The host ceiling was left out. ${messageOf(error)}`);
      peers = peers.filter((peer) => peer.backend !== "null");
    });
  }
  if (peers.some((peer) => peer.backend === "null"))
    notes.push("The host ceiling runs no shader: it is a bound, and not a GPU's speed.");
  peers.push(...(await buildPeers(options, workloads, folder, notes)));
  const report = await runAgainst(
    peers,
    {
      workloads,
      backends: backend && BACKENDS.filter((name) => backend.includes(name)),
      secondsPerRow: options.seconds,
      threads: options.threads,
      itemSymbols: options.batch,
      onProgress: note,
    },
    options.targets,
  );
  const machine = `${cpus()[0]?.model.trim() ?? "an unknown CPU"}, ${availableParallelism()} threads, Node ${process.version}`;
  const whole: Report = { machine, ...report, memory: [], notes: [...report.notes, ...notes] };
  if (!workload.includes("memory")) return whole;
  if (backend?.includes("wasm") === false)
    return { ...whole, notes: [...whole.notes, "memory was left out: it runs on wasm."] };
  note("memory: three runs, file to file");
  const { runs, targets } = await measureMemory(MAIN, folder, options.symbols ?? MEMORY_SYMBOLS);
  return { ...whole, memory: runs, targets: [...report.targets, ...targets] };
}

/** A folder for compiled peers and large files, which goes away on any exit, Ctrl-C included. */
async function scratchFolder(): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "latetap-bench-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  process.once("SIGINT", () => process.exit(130));
  process.once("SIGTERM", () => process.exit(143));
  return folder;
}

async function bench(options: Options): Promise<void> {
  const { out } = options;
  if (out !== undefined) {
    await mkdir(out, { recursive: true }).catch((error) => {
      throw new InputError(`--out ${out} cannot be made a folder (${error.code}). Name another.`);
    });
    checkOutputPath(join(out, "bench.json"));
  }
  const report = await measure(options, await scratchFolder());
  const [table, json] = [formatReport(report), `${JSON.stringify(report, null, 2)}\n`];
  process.stdout.write(options.json ? json : table);
  if (out === undefined) return;
  const files = Object.entries({ "bench.txt": table, "bench.json": json, ...plotReport(report) });
  await writeFiles(Object.fromEntries(files.map(([name, content]) => [join(out, name), content])));
  note(`Wrote ${files.map(([name]) => name).join(", ")} in ${out}`);
}

export function register(program: Command): void {
  program
    .command("bench")
    .description("measure the backends and the time-domain baselines side by side")
    .option("--workload <names>", `any of ${ALL_WORKLOADS.join(", ")} (default: all)`, someOf(ALL_WORKLOADS))
    .option("--backend <names>", `any of ${ALL_BACKENDS.join(", ")} (default: all that can run)`, someOf(ALL_BACKENDS))
    .option("--targets", "only the rows that the speed targets need, without latency and live users")
    .option("--seconds <time>", "time spent on each row's throughput (default 2)", realNumber(0.01, 3600))
    .option("--threads <count>", "adds wasm rows with this many threads, beside one and two", wholeNumber(1, 256))
    .option("--batch <symbols>", "symbols in each stream item (default: up to 280)", wholeNumber(1, 100_000))
    .addOption(symbolsOption(`symbols in the shorter memory run (default ${MEMORY_SYMBOLS})`))
    .option("--out <folder>", "also write the table, the JSON and SVG plots there")
    .addOption(jsonOption())
    .addHelpText("after", `\nSet ${OTHER_BUILD_VARIABLE} to the folder of another build of latetap to time it too.`)
    .action(bench);
}
