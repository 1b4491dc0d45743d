import type { Command } from "commander";
import type { Input } from "../../io/input.js";
import { Modem } from "../../ofdm/modem.js";
import type { ResolvedScenario } from "../../scenario/resolve.js";
import { type Conversion, type ConvertOptions, converter } from "../convert.js";
import { axesOption, GRID } from "../inputs/axes.js";
import { addFileOptions, channelsOption, sideOption } from "../inputs/files.js";
import { openGrid } from "../inputs/grid.js";
import { batchOption, firstSymbolOption, jsonOption, setOption, symbolsOption } from "../options.js";

async function plan(input: Input, resolved: ResolvedScenario, options: ConvertOptions): Promise<Conversion> {
  const { side = "transmitter", channels, firstSymbol = 0 } = options;
  const modem = new Modem(resolved, { side, channels });
  const { antennas, columns, carrier } = modem;
  const remedy = `For n whole grids of ${carrier.subcarriers} columns, pass --channels n; for a received grid, --side receiver.`;
  return {
    modem,
    grid: await openGrid(
      input,
      { antennas, columns, carrier: columns === carrier.subcarriers ? carrier : undefined, remedy },
      options,
    ),
    isWaveform: true,
    rowShape: modem.channels > 1 ? [modem.channels] : [],
    rowsFor: (symbols) => modem.samplesIn(firstSymbol, symbols),
    convert: (grid, done) => modem.modulate(grid, firstSymbol + done),
  };
}

export function register(program: Command): void {
  const command = program
    .command("modulate")
    .description("turn a grid into an OFDM waveform")
    .argument("<scenario>", "a YAML or JSON file");
  addFileOptions(command, "the grid", "the waveform")
    .addOption(sideOption("transmitter"))
    .addOption(channelsOption("the grid is that many whole grids, whatever the side"))
    .addOption(axesOption(GRID, "the order of the grid's axes"))
    .addOption(setOption())
    .addOption(symbolsOption("stop after that many symbols"))
    .addOption(firstSymbolOption())
    .addOption(batchOption())
    .addOption(jsonOption())
    .action(converter("modulate", plan));
}
