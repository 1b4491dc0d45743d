import {
  type GridRecord,
  type LineRecord,
  type LinksRecord,
  MOMENT_WORDS,
  TICK_WORDS,
  type WorkRecord,
  writeGrid,
  writeLine,
  writeWork,
} from "../../generated/records.js";
import type { Kernels } from "./kernels.js";

export interface JobTables {
  readonly words: Int32Array;
  readonly links: LinksRecord;
  /** Absent for the time-domain filter. */
  readonly grid?: GridRecord;
}

/** A batch as plain data, which can be sent to a worker. Gains are in the kernels' layout. */
export interface GridJob {
  readonly work: WorkRecord;
  readonly symbols: number;
  /** The users' records, then the moments and the ticks. */
  readonly words: Int32Array;
  readonly momentsAt: number;
  readonly ticksAt: number;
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

/** A stretch of the time-domain filter, as plain data. */
export interface LineJob {
  readonly line: LineRecord;
  readonly words: Int32Array;
  readonly inputs: { readonly samples: Float32Array };
  readonly outputs: { readonly samples: Float32Array };
}

export type Job = GridJob | LineJob;

/** Runs jobs on one thread. Symbols go through one at a time, so memory does not grow with a batch and stays in cache. */
export class Engine {
  private tables: JobTables | undefined;
  /** Where a job's own memory starts. */
  private jobMark = 0;

  constructor(private readonly kernels: Kernels) {}

  run(tables: JobTables, job: Job): void {
    if (tables !== this.tables) this.load(tables);
    this.kernels.call.release(this.jobMark);
    if ("line" in job) this.filter(job);
    else this.runSymbols(tables, job);
  }

  private load(tables: JobTables): void {
    const { kernels } = this;
    this.tables = undefined;
    kernels.loadTables(tables.links, tables.words);
    if (tables.grid) {
      writeGrid(kernels, kernels.call.gridAddress() / 4, tables.grid);
      kernels.call.openGrid();
    }
    this.jobMark = kernels.call.mark();
    this.tables = tables;
  }

  private filter({ line, words, inputs, outputs }: LineJob): void {
    const { kernels } = this;
    const records = kernels.reserve(words.length);
    const input = kernels.reserve(inputs.samples.length);
    const waveform = kernels.reserve(2 * line.samples * line.outputChannels);
    const output = line.windows ? kernels.reserve(outputs.samples.length) : waveform;
    writeLine(kernels, kernels.call.lineAddress() / 4, line);
    kernels.ints.set(words, records / 4);
    kernels.floats.set(inputs.samples, input / 4);
    kernels.call.filterStretch(records, input, waveform);
    if (line.windows) kernels.call.pickBins(records, waveform, output);
    kernels.refresh();
    kernels.read(output, outputs.samples, 0, outputs.samples.length);
  }

  private runSymbols(tables: JobTables, job: GridJob): void {
    const { work, symbols, words, momentsAt, ticksAt, gainFloats, inputs, outputs } = job;
    const { kernels } = this;
    const { call } = kernels;
    if (work.byTaps) call.openSharedTaps();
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
        call.fade(records + 4 * (ticksAt + row * tables.links.clocks * TICK_WORDS), gains, slopes);
      } else if (row * gainFloats < inputs.gains.length) {
        kernels.write(gains, inputs.gains, row, gainFloats);
        if (inputs.slopes) kernels.write(slopes, inputs.slopes, row, gainFloats);
      }
      call.beginSymbol(records + 4 * (momentsAt + row * MOMENT_WORDS), records, gains, slopes);
      call.runSymbol(current, previous, row === 0 ? tails : 0, output);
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
