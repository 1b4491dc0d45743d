/** The rows of a CSV file without quotes, by header, with numbers as numbers. */
export function csvRows(bytes: Buffer) {
  const [header, ...lines] = bytes
    .toString()
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return lines.map((cells) =>
    Object.fromEntries(cells.map((cell, i) => [header[i], /^-?\d/.test(cell) ? Number(cell) : cell])),
  );
}
