// What the stations heard, as SigMF. It is written as it goes, so a run that is killed leaves whole recordings.
import { closeSync, existsSync, mkdirSync, openSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError, messageOf } from "../checks/errors.js";
import { VERSION } from "../generated/version.js";
import { explain } from "../io/bytes/system-errors.js";
import type { Station } from "./station.js";

interface Recording {
  readonly stem: string;
  readonly description: string;
  readonly captures: object[];
  samples: number;
  file?: number;
}

export class Recorder {
  private readonly recordings = new Map<Station, Recording[]>();
  private hasFailed = false;

  /** One recording for each antenna, as each is read at its own pace. It is made when the antenna first hears. */
  constructor(
    folder: string,
    stations: readonly Station[],
    private readonly sampleRateHz: number,
    private readonly warn: (message: string) => void,
  ) {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw explain(error, "write", folder);
    }
    for (const station of stations) {
      const recordings = station.unread.map((_, antenna): Recording => {
        const name = station.unread.length > 1 ? `${station.name} antenna ${antenna}` : station.name;
        const stem = join(folder, name.replaceAll(" ", "-"));
        if (["data", "meta"].some((part) => existsSync(`${stem}.sigmf-${part}`))) {
          throw new InputError(`--record ${folder} already holds ${stem}. Move it, or name another folder.`);
        }
        return { stem, description: `What ${name} heard`, captures: [], samples: 0 };
      });
      this.recordings.set(station, recordings);
    }
  }

  /** Each visit of a station is a capture, whose global index is its time on the air. */
  add(station: Station, antenna: number, values: Float32Array, atSample: number, isFirst: boolean): void {
    const recording = this.recordings.get(station)?.[antenna];
    if (!recording || this.hasFailed) return;
    try {
      recording.file ??= openSync(`${recording.stem}.sigmf-data`, "wx");
      if (isFirst) {
        recording.captures.push({ "core:sample_start": recording.samples, "core:global_index": atSample });
        this.writeMeta(recording);
      }
      writeFileSync(recording.file, values);
      recording.samples += values.length / 2;
    } catch (error) {
      this.hasFailed = true;
      this.warn(`recording has stopped, and the radios go on. ${messageOf(error)}`);
    }
  }

  close(): void {
    this.hasFailed = true;
    for (const { file } of [...this.recordings.values()].flat()) if (file !== undefined) closeSync(file);
  }

  private writeMeta({ stem, description, captures }: Recording): void {
    const global = {
      "core:datatype": "cf32_le",
      "core:version": "1.2.0",
      "core:sample_rate": this.sampleRateHz,
      "core:description": description,
      "core:recorder": `latetap ${VERSION}`,
    };
    writeFileSync(`${stem}.tmp`, `${JSON.stringify({ global, captures, annotations: [] }, null, 2)}\n`);
    renameSync(`${stem}.tmp`, `${stem}.sigmf-meta`);
  }
}
