import type { Band } from "latetap";
import { fixed, setText } from "../dom";
import type { BandError } from "../messages";
import type { View } from ".";
import { Chart, colour } from "./chart";

/** Above this, two float32 runs differ by rounding alone. */
const EXACT_DB = 100;

function verdict(band: Band, serDb: number | undefined): string {
  if (band === "full") return "band full is running";
  if (serDb === undefined || Number.isNaN(serDb)) return "measuring";
  return `band ${band}: ${serDb > EXACT_DB ? "no error" : `${fixed(serDb, 1)} dB below the signal`}`;
}

export function bandView(): View {
  let bands: Band[] = [];
  const x = { splits: () => bands.map((_, i) => i), values: () => bands.map(String) };
  const chart = new Chart("band-view", "Band (diagonals kept on each side)", "Signal to error (dB)", { x });

  return ({ bandErrors }, { band, accuracy, ici }) => {
    bands = bandErrors.map((error) => error.band);
    const curve = (errors: BandError[]): [number, number][] =>
      errors
        .filter((error) => bands.includes(error.band) && error.serDb <= EXACT_DB)
        .map((error) => [bands.indexOf(error.band), error.serDb]);
    // Band full drops the Doppler leakage too when `ici` is off, so only the static part then differs from it.
    const predicted = accuracy.map((entry) => ({ band: entry.band, serDb: ici ? entry.serDb : entry.staticSerDb }));
    const [measured, expected] = [curve(bandErrors), curve(predicted)];
    const levels = [...measured, ...expected].map(([, db]) => db);
    const [min, max] = [
      10 * Math.floor(Math.min(10, ...levels) / 10),
      10 * Math.ceil(Math.max(40, ...levels) / 10 + 0.2),
    ];
    chart.show({
      x: [-0.4, Math.max(1, bands.length) - 0.6],
      y: [min, max],
      paint(pen) {
        pen.line(expected, colour("muted"), 1.5, [4, 3]);
        for (const [i, db] of measured)
          pen.dot(i, db, colour(bands[i] === band ? "late" : "early"), bands[i] === band ? 5.5 : 3.5);
        if (bandErrors.every((error) => error.serDb > EXACT_DB))
          pen.label("No band has any error here.", -0.4, max, colour("text"));
      },
    });
    setText("band-error", verdict(band, bandErrors.find((error) => error.band === band)?.serDb));
    const leakage = ici ? "with leakage" : "without noise";
    setText("band-note", `Dots: measured on the live gains, ${leakage}. Dashes: predicted.`);
  };
}
