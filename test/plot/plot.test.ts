import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { toCsv } from "../../src/plot/csv.js";
import { linePlot } from "../../src/plot/svg.js";

/** Python's own parsers are the judges. */
function python(code: string, input: string) {
  const program = `import csv, io, json, sys, xml.etree.ElementTree as xml; data = sys.stdin.buffer.read(); print(json.dumps(${code}))`;
  return JSON.parse(execFileSync("python3", ["-c", program], { input, encoding: "utf8" }));
}

const elements = (svg: string) =>
  python(
    "[{**e.attrib, 'tag': e.tag.split('}')[1], 'text': ''.join(e.itertext())} for e in xml.fromstring(data).iter()]",
    svg,
  );
const plotOf = (points, axes = {}) =>
  elements(linePlot({ title: "", x: { label: "" }, y: { label: "" }, series: [{ points }], ...axes }));

test("text stays text in SVG", () => {
  const text = `</text><script>alert("Φ & 'x'")</script>`;
  const axis = { label: text, ticks: [{ value: 1, label: text }] };
  const series = [{ label: `${text}\0\ud800`, points: [{ x: 1, y: 1 }] }];
  const found = elements(linePlot({ title: text, subtitle: text, x: axis, y: axis, series }));
  expect(found.some(({ tag }) => tag === "script")).toBe(false);
  expect(found.filter((element) => element.text?.trim() === text)).toHaveLength(8);
});

test("points lie at their ticks on linear and logarithmic axes, and zeros are left out of the latter", () => {
  const points = [
    { x: -10, y: 1e-1 },
    { x: 0, y: 1e-4 },
    { x: 20, y: 1e-5 },
    { x: 30, y: 0 },
  ];
  const found = plotOf(points, { y: { label: "", log: true } });
  const tick = (label: string) => found.find(({ text }) => text === label);
  const places = found.filter(({ tag }) => tag === "circle").map(({ cx, cy }) => [cx, Number(cy) + 4]);
  const ticks = [
    ["−10", "10−1"],
    ["0", "10−4"],
    ["20", "10−5"],
  ];
  expect(places).toEqual(ticks.map(([x, y]) => [tick(x).x, Number(tick(y).y)]));
});

test("a short logarithmic axis has ticks at 1, 2 and 5 that just cover the data", () => {
  const points = [14, 950].map((y) => ({ x: -1, y }));
  const labels = plotOf(points, { y: { label: "", log: true } }).filter(({ text }) => Number(text) > 0);
  expect(labels.map(({ text }) => Number(text))).toEqual([10, 20, 50, 100, 200, 500, 1000]);
});

test.each([
  [[]],
  [[{ x: 0, y: 0 }]],
  [
    [
      { x: 1, y: Infinity },
      { x: NaN, y: 2, low: 0, high: 3 },
    ],
  ],
])("%j gives a plot without broken numbers", (points) => {
  for (const log of [false, true]) {
    expect(JSON.stringify(plotOf(points, { y: { label: "", log } }))).not.toMatch(/NaN|Infinity|undefined/);
  }
});

test("text stays text in CSV, and numbers stay numbers", () => {
  const names = ['a,"b"\nc', "=1+1", " @SUM(A1)", "-2", "plain"];
  const csv = toCsv(
    ["name", "value"],
    names.map((name, i) => ({ name, value: i ? -i / 2 : undefined })),
  );
  expect(python("list(csv.reader(io.StringIO(data.decode())))", csv)).toEqual([
    ["name", "value"],
    ['a,"b"\nc', ""],
    ["'=1+1", "-0.5"],
    ["' @SUM(A1)", "-1"],
    ["'-2", "-1.5"],
    ["plain", "-2"],
  ]);
});
