import { describe, expect, it } from "vitest";
import { BACKENDS } from "../support/channel.js";
import { channelOf, filterOnce, interleaved, openFilter } from "../support/filter.js";
import { concat, seeded, serDb } from "../support/signals.js";
import { addProduct } from "../support/time-domain.js";

const x = seeded(1).gaussian(2 * 600);
const [early, late] = [x.subarray(0, 600), x.subarray(600)];
const delayed = (values: Float32Array, samples: number) =>
  concat([new Float32Array(2 * samples), values]).subarray(0, values.length);

describe.each(BACKENDS)("a running filter on %s", (backend) => {
  const options = { backend, sampleRateHz: 1e6 };

  it("takes an update from the next sample given, with the echoes of earlier input", async () => {
    const [first, second] = ["EPA", "COST259-HTx"].map((profile) => ({
      snrDb: 20,
      users: [{ profile, dopplerHz: 70 }],
    }));
    const filter = await openFilter(first, options);
    const before = filter.process(early);
    filter.update(second);
    const y = concat([await before, await filter.process(late), await filter.flush()]);
    const expected = [
      (await filterOnce(first, options, x)).subarray(0, 600),
      (await filterOnce(second, options, x)).subarray(600),
    ];
    expect(serDb(y, concat(expected))).toBeGreaterThan(110);
  });

  it("keeps the phase through a change of frequency offset", async () => {
    const at = (frequencyOffsetHz: number) => ({ users: [{ profile: "awgn", frequencyOffsetHz }] });
    const filter = await openFilter(at(1234), options);
    const before = await filter.process(early);
    filter.update(at(-5000));
    const expected = new Float64Array(x.length);
    for (let n = 0; n < 600; n++) {
      const angle = 2e-6 * Math.PI * (1234 * Math.min(n, 300) - 5000 * Math.max(0, n - 300));
      addProduct(expected, n, x, n, Math.cos(angle), Math.sin(angle));
    }
    expect(serDb(concat([before, await filter.process(late)]), expected)).toBeGreaterThan(110);
  });

  it("follows uplink users by id, and plays out the echo of one who leaves", async () => {
    const [a, b] = [4, 9].map((id) => ({ id, profile: "awgn", delayNs: 1000 * id }));
    const other = seeded(2).gaussian(x.length);
    const filter = await openFilter({ direction: "uplink", users: [a, b] }, options);
    const before = await filter.process(interleaved([early, other.subarray(0, 600)]));
    filter.update({ direction: "uplink", users: [b] });
    expect(filter.inputChannels).toBe(1);
    const y = concat([before, await filter.process(other.subarray(600))]);
    const [fromA, fromB] = [delayed(x.slice().fill(0, 600), 4), delayed(other, 9)];
    expect(
      serDb(
        y,
        fromA.map((value, i) => value + fromB[i]),
      ),
    ).toBeGreaterThan(120);
  });

  it("gives a new downlink user silence up to the update", async () => {
    const stays = { id: 7, profile: "EPA", dopplerHz: 300 };
    const filter = await openFilter({ users: [stays] }, options);
    const before = await filter.process(early);
    filter.update({ users: [{ id: 1, profile: "awgn" }, stays] });
    const after = concat([await filter.process(late), await filter.flush()]);
    const held = 600 - before.length;
    expect(held).toBeGreaterThan(0);
    expect(serDb(channelOf(after, 0, 2), concat([new Float32Array(held), late]))).toBeGreaterThan(120);
    const alone = await filterOnce({ users: [stays] }, options, x);
    expect(serDb(concat([before, channelOf(after, 1, 2)]), alone)).toBeGreaterThan(110);
  });

  it("refuses a bad update, and goes on as before", async () => {
    const users = [{ profile: "flat", dopplerHz: 100 }];
    const filter = await openFilter({ users }, options);
    const before = await filter.process(early);
    expect(() => filter.update({ users, antennas: { rx: 2 } })).toThrow(/antennas.rx.*from 1 to 2.*new filter/);
    expect(() => filter.update({ users, carrier: "lte-5" })).toThrow(/sampleRateHz.*7680000/);
    expect(() => filter.update({ users: [{ profile: "EPAA" }] })).toThrow(/EPAA/);
    const y = concat([before, await filter.process(late)]);
    expect(serDb(y, await filterOnce({ users }, options, x))).toBeGreaterThan(120);
  });

  it.each([
    ["downlink", 7],
    ["downlink", 700],
    ["uplink", 700],
  ] as const)("joins supplied gains by straight lines, in the %s at a step of %d", async (direction, step) => {
    const random = seeded(step);
    const delaysSamples = Array.from({ length: 20 }, () => random.whole(0, 40));
    const users = [
      { count: 2, profile: { delaysSamples, powersDb: delaysSamples.map(() => -3) }, frequencyOffsetHz: 99 },
    ];
    const filter = await openFilter({ direction, antennas: { tx: 2, rx: 3 }, users }, { ...options, firstSample: 5 });
    const { inputChannels, outputChannels } = filter;
    const [samples, floats] = [1401, 2 * 2 * 3 * 2 * 20];
    const [input, gains] = [random.gaussian(2 * samples * inputChannels), random.gaussian(floats * (1400 / step + 2))];
    const expected = new Float64Array(2 * samples * outputChannels);
    for (let n = 0; n < samples; n++) {
      for (let i = 0; i < floats / 2; i++) {
        const [user, rx, tx, delay] = [
          Math.floor(i / 120),
          Math.floor(i / 40) % 3,
          Math.floor(i / 20) % 2,
          delaysSamples[i % 20],
        ];
        const [at, share] = [floats * Math.floor(n / step) + 2 * i, (n % step) / step];
        const [re, im] = [at, at + 1].map((k) => (1 - share) * gains[k] + share * gains[k + floats]);
        const [from, to] = direction === "uplink" ? [2 * user + tx, rx] : [tx, 3 * user + rx];
        if (n >= delay)
          addProduct(expected, n * outputChannels + to, input, (n - delay) * inputChannels + from, re, im);
      }
    }
    filter.supplyGains(gains.subarray(0, floats), step);
    filter.supplyGains(gains.subarray(floats), step);
    expect(serDb(await filter.process(input), expected)).toBeGreaterThan(110);
    await expect(filter.process(input)).rejects.toThrow(/snapshots of gains end before sample 2806/);
  });
});
