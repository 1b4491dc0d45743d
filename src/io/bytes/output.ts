import { randomBytes } from "node:crypto";
import { accessSync, constants, fstatSync, readlinkSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../checks/errors.js";
import { Handles } from "./reader.js";
import { codeOf, explain, explained } from "./system-errors.js";

/** Somewhere to write bytes. Await each call before the next. */
export interface Output {
  readonly name: string;
  /** False for pipes and devices, which cannot go back to mend a header. */
  readonly seekable: boolean;
  /** Appends, or overwrites at `position`. The bytes may be reused once it resolves. */
  write(bytes: Uint8Array, position?: number): Promise<void>;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const drafts = new Set<string>();

function removeDrafts(): void {
  for (const draft of drafts) rmSync(draft, { force: true });
}

function onSignal(signal: NodeJS.Signals): void {
  removeDrafts();
  for (const draft of drafts) forgetDraft(draft);
  process.kill(process.pid, signal);
}

function rememberDraft(draft: string): void {
  if (drafts.size === 0) {
    process.on("exit", removeDrafts);
    for (const signal of SIGNALS) process.on(signal, onSignal);
  }
  drafts.add(draft);
}

function forgetDraft(draft: string): void {
  drafts.delete(draft);
  if (drafts.size > 0) return;
  process.off("exit", removeDrafts);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

/** The file that a write to this path would reach, through symbolic links, whether or not it exists yet. */
function targetOf(path: string): string {
  try {
    return realpathSync(path);
  } catch (error) {
    if (codeOf(error) !== "ENOENT") throw error;
  }
  const inFolder = join(realpathSync(dirname(path)), basename(path));
  try {
    return resolve(dirname(inFolder), readlinkSync(inFolder));
  } catch {
    return inFolder;
  }
}

/** Equal for two names of one regular file. Pipes and devices have none. */
function identityOf(path: string, standardStream: 0 | 1): string | undefined {
  const stats = path === "-" ? fstatSync(standardStream) : statSync(path, { throwIfNoEntry: false });
  if (!stats) return targetOf(path);
  return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

/** Refuses a path that cannot be written or that is one of the inputs. Call it before long work. */
export function checkOutputPath(path: string, inputs: readonly string[] = []): void {
  if (path === "") throw new InputError("The output's name is empty. Name a file, or - for stdout.");
  try {
    const stats = path === "-" ? undefined : statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory() || /[\\/]$/.test(path)) throw new InputError(`${path} is a folder. Name a file in it.`);
    const identity = identityOf(path, 1);
    const input = identity && inputs.find((candidate) => identityOf(candidate, 0) === identity);
    if (input) throw new InputError(`Writing ${path} would overwrite the input ${input}. Choose another name.`);
    if (path !== "-") accessSync(stats ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw explain(error, "write", path);
  }
}

async function writeFully(handle: FileHandle, bytes: Uint8Array, position: number | undefined): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    const at = position === undefined ? null : position + done;
    done += (await handle.write(bytes, done, bytes.length - done, at)).bytesWritten;
  }
}

const standardOutput: Output = {
  name: "stdout",
  seekable: false,
  write: (bytes) =>
    new Promise((done, fail) => {
      process.stdout.write(bytes, (error) => (error ? fail(error) : done()));
    }),
};

interface OpenFile {
  path: string;
  handle: FileHandle;
  move?: { draft: string; target: string };
}

/** The outputs of one command. Files are drafted beside their targets, and take their places together at the end. */
export class Outputs {
  /** Whatever a format opens on the way. */
  readonly handles = new Handles();
  private readonly files: OpenFile[] = [];
  private readonly taken = new Set<string>();

  constructor(private readonly inputs: readonly string[]) {}

  get usesStdout(): boolean {
    return this.taken.has("-");
  }

  /** `-` is stdout. Pipes and devices are written directly. */
  async open(given: string): Promise<Output> {
    const path = given === "/dev/stdout" ? "-" : given;
    checkOutputPath(path, this.inputs);
    const identity = path === "-" ? "-" : identityOf(path, 1);
    if (identity && this.taken.has(identity)) {
      throw new InputError(`${given} is named for two outputs. Give each its own file.`);
    }
    if (identity) this.taken.add(identity);
    if (path === "-") return standardOutput;
    const handle = await explained(identity ? this.draft(path) : this.direct(path), "write", path);
    return {
      name: path,
      seekable: identity !== undefined,
      write: (bytes, position) => explained(writeFully(handle, bytes, position), "write", path),
    };
  }

  private async direct(path: string): Promise<FileHandle> {
    const handle = await open(path, "w");
    this.files.push({ path, handle });
    return handle;
  }

  private async draft(path: string): Promise<FileHandle> {
    const target = targetOf(path);
    const draft = join(dirname(target), `.latetap-${randomBytes(6).toString("hex")}.tmp`);
    const earlier = statSync(target, { throwIfNoEntry: false });
    rememberDraft(draft);
    const handle = await open(draft, "wx", earlier?.mode).catch((error) => {
      forgetDraft(draft);
      throw error;
    });
    this.files.push({ path, handle, move: { draft, target } });
    // The umask has narrowed the mode. Some file systems have no modes to set.
    if (earlier) await handle.chmod(earlier.mode & 0o777).catch(() => {});
    return handle;
  }

  async commit(): Promise<void> {
    for (const { path, handle, move } of this.files) {
      // Some file systems report a full disk only now.
      if (move) await explained(handle.sync(), "write", path);
      await explained(handle.close(), "write", path);
    }
    // No await from here on, so that a signal cannot come between two renames.
    for (const { move } of this.files) if (move) renameSync(move.draft, move.target);
  }

  async discard(): Promise<void> {
    this.handles.close();
    for (const { handle, move } of this.files) {
      await handle.close().catch(() => {});
      if (!move) continue;
      rmSync(move.draft, { force: true });
      forgetDraft(move.draft);
    }
  }
}

/** Runs a job whose files appear whole if it ends well, and not at all otherwise. `inputs` may not be overwritten. */
export async function withOutputs<T>(inputs: readonly string[], job: (outputs: Outputs) => Promise<T>): Promise<T> {
  const outputs = new Outputs(inputs);
  try {
    const result = await job(outputs);
    await outputs.commit();
    return result;
  } finally {
    await outputs.discard();
  }
}

/** Writes some small files, by path: all of them or none. */
export function writeFiles(files: Record<string, string | Uint8Array>, inputs: readonly string[] = []): Promise<void> {
  return withOutputs(inputs, async (outputs) => {
    for (const [path, content] of Object.entries(files)) {
      await (await outputs.open(path)).write(typeof content === "string" ? Buffer.from(content) : content);
    }
  });
}
