import {
  CLOCK_READING_WORDS,
  type GridRecord,
  type LineRecord,
  type LinksRecord,
  SYMBOL_TIMING_WORDS,
  type WorkRecord,
  writeGrid,
  writeLine,
  writeWork,
} from "../../generated/records.js";
import type { MethodName } from "../types.js";
import type { Kernels } from "./kernels.js";

export interface JobTables {
  readonly words: Int32Array;
  readonly links: LinksRecord;
  /** Absent for the time-domain filter. */
  readonly grid?: GridRecord;
}

/** A batch as plain data, which can be sent to a worker. Gains are in the kernels' layout. */
export interface GridJob {
  readonly method: MethodName;
  readonly work: WorkRecord;
  readonly symbols: number;
  /** The users' records, then the timings and the readings. */
  readonly words: Int32Array;
  readonly timingsAt: number;
  readonly readingsAt: number;
  readonly gainFloats: number;
  readonly inputs: {
    readonly tx: Float32Array;
    readonly previous: Float32Array;
    readonly tails?: Float32Array;
    readonly gains?: Float32Array;
    readonly slopes?: Float32Array;
  };
  readonly outputs: {
    readonly rx: Float32Array;
    readonly csi?: Float32Array;
    readonly gains?: Float32Array;
    readonly slopes?: Float32Array;
  };
}

/** A block of the time-domain filter, as plain data. */
export interface LineJob {
  readonly line: LineRecord;
  readonly words: Int32Array;
  readonly inputs: { readonly samples: Float32Array };
  readonly outputs: { readonly samples: Float32Array };
}

export type Job = GridJob | LineJob;

/** Runs jobs on one thread. Symbols go through one at a time, so memory does not grow with a batch and stays in cache. */
export class JobRunner {
  private tables: JobTables | undefined;
  /** Where a job's own memory starts. */
  private jobMark = 0;
  private readonly opened = new Set<MethodName>();

  constructor(readonly kernels: Kernels) {}

  run(tables: JobTables, job: Job): void {
    if ("line" in job) {
      const { samples } = job.outputs;
      this.kernels.read(this.filter(tables, job), samples, 0, samples.length);
    } else {
      this.runSymbols(tables, job);
    }
  }

  /** Returns the address of the output, which stays until the next job. */
  filter(tables: JobTables, { line, words, inputs }: Omit<LineJob, "outputs">): number {
    const { kernels } = this;
    this.begin(tables);
    const records = kernels.reserve(words.length);
    const input = kernels.reserve(inputs.samples.length);
    const output = kernels.reserve(2 * line.samples * line.outputChannels);
    writeLine(kernels, kernels.call.lineAddress() / 4, line);
    kernels.ints.set(words, records / 4);
    kernels.floats.set(inputs.samples, input / 4);
    kernels.call.filterBlock(records, input, output);
    kernels.refresh();
    return output;
  }

  private begin(tables: JobTables): void {
    if (tables !== this.tables) this.load(tables);
    this.kernels.call.release(this.jobMark);
  }

  private load(tables: JobTables): void {
    const { kernels } = this;
    this.tables = undefined;
    this.opened.clear();
    kernels.loadTables(tables.links, tables.words);
    if (tables.grid) {
      writeGrid(kernels, kernels.call.gridAddress() / 4, tables.grid);
      kernels.call.openGrid();
    }
    this.jobMark = kernels.call.mark();
    this.tables = tables;
  }

  private runSymbols(tables: JobTables, job: GridJob): void {
    const { method, work, symbols, words, timingsAt, readingsAt, gainFloats, inputs, outputs } = job;
    const { kernels } = this;
    const { call } = kernels;
    this.begin(tables);
    if (!this.opened.has(method)) call[`${method}Open`]();
    this.opened.add(method);
    const runSymbol = call[`${method}Symbol`];
    this.jobMark = call.mark();

    const txFloats = inputs.previous.length;
    const rxFloats = outputs.rx.length / symbols;
    const csiFloats = (outputs.csi?.length ?? 0) / symbols;
    const records = kernels.reserve(words.length);
    let previous = kernels.reserve(txFloats);
    let current = kernels.reserve(txFloats);
    const tails = inputs.tails ? kernels.reserve(inputs.tails.length) : 0;
    const gains = kernels.reserve(gainFloats);
    const slopes = tables.grid?.ici ? kernels.reserve(gainFloats) : 0;
    const output = kernels.reserve(Math.max(rxFloats, csiFloats));
    writeWork(kernels, call.workAddress() / 4, work);
    kernels.ints.set(words, records / 4);
    kernels.floats.set(inputs.previous, previous / 4);
    if (inputs.tails) kernels.floats.set(inputs.tails, tails / 4);

    for (let row = 0; row < symbols; row++) {
      kernels.write(current, inputs.tx, row, txFloats);
      if (!inputs.gains) {
        call.fade(records + 4 * (readingsAt + row * tables.links.clocks * CLOCK_READING_WORDS), gains, slopes);
      } else if (row * gainFloats < inputs.gains.length) {
        kernels.write(gains, inputs.gains, row, gainFloats);
        if (inputs.slopes) kernels.write(slopes, inputs.slopes, row, gainFloats);
      }
      const timing = records + 4 * (timingsAt + row * SYMBOL_TIMING_WORDS);
      call.beginSymbol(timing, records, gains, slopes, current, previous, row === 0 ? tails : 0);
      runSymbol(output);
      kernels.read(output, outputs.rx, row, rxFloats);
      if (outputs.csi) {
        call.writeCsi(output);
        kernels.read(output, outputs.csi, row, csiFloats);
      }
      if (outputs.gains) kernels.read(gains, outputs.gains, row, gainFloats);
      if (outputs.slopes) kernels.read(slopes, outputs.slopes, row, gainFloats);
      [previous, current] = [current, previous];
    }
  }
}
