import type { Command } from "commander";
import type { Input } from "../../io/input.js";
import { Modem } from "../../ofdm/modem.js";
import type { ResolvedScenario } from "../../scenario/resolve.js";
import { type Conversion, type ConvertOptions, converter } from "../convert.js";
import { axesOption, GRID } from "../inputs/axes.js";
import { addFileOptions, channelOption, channelsOption, offsetOption, sideOption } from "../inputs/files.js";
import { gridOutput } from "../inputs/grid.js";
import { chooseModem, demodulated } from "../inputs/waveform.js";
import { batchOption, firstSymbolOption, jsonOption, setOption, symbolsOption } from "../options.js";

async function plan(input: Input, resolved: ResolvedScenario, options: ConvertOptions): Promise<Conversion> {
  const { side = "receiver" } = options;
  const channels = (options.channel === undefined && options.channels) || 1;
  // What `modulate` wrote comes back as it went in, and any stated number of channels can be whole grids.
  const others = [
    ...(options.side ? [] : [new Modem(resolved, { side: "transmitter" })]),
    new Modem(resolved, { side, channels }),
  ];
  const modem = chooseModem(input, resolved, side, options, others);
  const grid = await demodulated(input, modem, options);
  return {
    modem,
    grid,
    isWaveform: false,
    ...gridOutput(grid, [modem.antennas, modem.columns], options.axes),
    rowsFor: (symbols) => symbols,
    convert: (grid) => grid,
  };
}

export function register(program: Command): void {
  const command = program
    .command("demodulate")
    .description("turn an OFDM waveform into a grid")
    .argument("<scenario>", "a YAML or JSON file");
  addFileOptions(command, "the waveform", "the grid")
    .addOption(sideOption("receiver"))
    .addOption(channelsOption("of the waveform; the number of transmit antennas means whole grids"))
    .addOption(offsetOption())
    .addOption(channelOption())
    .addOption(axesOption(GRID, "the order of the grid's axes"))
    .addOption(setOption())
    .addOption(symbolsOption("stop after that many symbols"))
    .addOption(firstSymbolOption())
    .addOption(batchOption())
    .addOption(jsonOption())
    .action(converter("demodulate", plan));
}
