import type { Command } from "commander";
import type { Input } from "../../io/input.js";
import { Modem } from "../../ofdm/modem.js";
import type { ResolvedScenario } from "../../scenario/resolve.js";
import { type Conversion, type ConvertOptions, converter } from "../convert.js";
import { addFileOptions, channelsOption, offsetOption, sideOption } from "../inputs/files.js";
import { symbolShape } from "../inputs/grid.js";
import { chooseModem, demodulated } from "../inputs/waveform.js";
import { batchOption, firstSymbolOption, jsonOption, symbolsOption } from "../options.js";

async function plan(input: Input, resolved: ResolvedScenario, options: ConvertOptions): Promise<Conversion> {
  const { side = "receiver", channels = 1 } = options;
  // What `modulate` wrote comes back as it went in, and any stated number of channels can be whole grids.
  const others = [
    ...(options.side ? [] : [new Modem(resolved, { side: "transmitter" })]),
    new Modem(resolved, { side, channels }),
  ];
  const modem = chooseModem(input, resolved, side, options, others);
  return {
    modem,
    grid: await demodulated(input, modem, options),
    isWaveform: false,
    rowShape: symbolShape(modem.antennas, modem.columns, false),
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
    .addOption(symbolsOption("stop after that many symbols"))
    .addOption(firstSymbolOption())
    .addOption(batchOption())
    .addOption(jsonOption())
    .action(converter("demodulate", plan));
}
