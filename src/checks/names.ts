/** Names match in any letter case, with or without separators: `TDL-A`, `tdl_a` and `TDLA` are one name. */
export function foldName(name: string): string {
  return name.toLowerCase().replace(/[-_\s]/g, "");
}

/** Edit distance that counts a swap of neighbours as one step. */
function editDistance(a: string, b: string): number {
  const rows = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      rows[i][j] = Math.min(
        rows[i - 1][j] + 1,
        rows[i][j - 1] + 1,
        rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return rows[a.length][b.length];
}

/** The remedy for an unknown name: the nearest known one, or the choices. */
export function suggest(name: string, known: readonly string[]): string {
  const typed = foldName(name.slice(0, 64));
  const distances = known.map((candidate) => {
    const folded = foldName(candidate);
    // A name that only lacks its unit or its prefix (`doppler`, `HTx`) is a near miss.
    const parts =
      typed.length > 2
        ? [folded.slice(0, typed.length), folded.slice(0, typed.length + 1), folded.slice(-typed.length)]
        : [];
    return Math.min(editDistance(typed, folded), ...parts.map((part) => 1 + editDistance(typed, part)));
  });
  const best = Math.min(...distances);
  const nearest = known[distances.indexOf(best)];
  if (best <= Math.max(2, typed.length / 3)) return `Did you mean "${nearest}"?`;
  if (known.length <= 16) return `Use one of: ${known.join(", ")}.`;
  return `The nearest is "${nearest}"; \`latetap info\` lists them all.`;
}
