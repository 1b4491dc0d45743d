/** A pivot this far below its diagonal entry is rounding error: the matrix is singular there. */
const SINGULAR = 1e-13;

/** A complex Hermitian positive matrix with `band` diagonals below the main one, factorised in O(size × band²). */
export class HermitianBand {
  readonly size: number;
  readonly band: number;
  /** The lower triangle, interleaved, addressed through `row`. After `factorise` it holds L, with 1 / L[i][i]. */
  readonly values: Float64Array;

  constructor(size: number, band: number = size - 1) {
    this.size = size;
    this.band = Math.min(band, size - 1);
    this.values = new Float64Array(2 * size * (this.band + 1));
  }

  /** Entry [i][j] is at `row(i) + 2 j`, for j from `first(i)` to i. */
  row(i: number): number {
    return 2 * (i + 1) * this.band;
  }

  first(i: number): number {
    return Math.max(0, i - this.band);
  }

  /** A = L L^H, in place. An unknown on which A is singular is solved as 0. */
  factorise(): void {
    const { values } = this;
    for (let i = 0; i < this.size; i++) {
      const row = this.row(i);
      const first = this.first(i);
      for (let j = first; j <= i; j++) {
        const other = this.row(j);
        const entry = values[row + 2 * j];
        let re = entry;
        let im = values[row + 2 * j + 1];
        for (let a = row + 2 * first, b = other + 2 * first; a < row + 2 * j; a += 2, b += 2) {
          re -= values[a] * values[b] + values[a + 1] * values[b + 1];
          im -= values[a + 1] * values[b] - values[a] * values[b + 1];
        }
        if (j < i) {
          values[row + 2 * j] = re * values[other + 2 * j];
          values[row + 2 * j + 1] = im * values[other + 2 * j];
        } else {
          values[row + 2 * i] = re > SINGULAR * entry ? 1 / Math.sqrt(re) : 0;
        }
      }
    }
  }

  /** Replaces `x` with A⁻¹ x, after `factorise`. */
  solve(x: Float64Array): void {
    const { values } = this;
    for (let i = 0; i < this.size; i++) {
      const row = this.row(i);
      let re = x[2 * i];
      let im = x[2 * i + 1];
      for (let j = 2 * this.first(i); j < 2 * i; j += 2) {
        re -= values[row + j] * x[j] - values[row + j + 1] * x[j + 1];
        im -= values[row + j] * x[j + 1] + values[row + j + 1] * x[j];
      }
      x[2 * i] = re * values[row + 2 * i];
      x[2 * i + 1] = im * values[row + 2 * i];
    }
    for (let i = this.size - 1; i >= 0; i--) {
      const row = this.row(i);
      const re = x[2 * i] * values[row + 2 * i];
      const im = x[2 * i + 1] * values[row + 2 * i];
      x[2 * i] = re;
      x[2 * i + 1] = im;
      for (let j = 2 * this.first(i); j < 2 * i; j += 2) {
        x[j] -= values[row + j] * re + values[row + j + 1] * im;
        x[j + 1] -= values[row + j] * im - values[row + j + 1] * re;
      }
    }
  }
}
