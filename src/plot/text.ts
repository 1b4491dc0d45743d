export function formatCount(count: number): string {
  return Math.round(count).toLocaleString("en-US");
}

/** Columns padded to their widest cell. Columns of text go left, and the others right. */
export function formatTable(rows: readonly (readonly string[])[], textColumns: readonly number[] = []): string {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    textColumns.includes(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}
