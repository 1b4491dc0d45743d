/** A pivot this far below its diagonal entry is rounding error: the matrix is singular there. */
const SINGULAR = 1e-13;

/** A complex Hermitian positive matrix with `band` diagonals below the main one, factorised in O(size × band²). */
export class HermitianBand {
  readonly size: number;
  readonly band: number;
  /** The lower triangle, interleaved, addressed through `row`. After `factorise` it holds L, with 1 / L[i][i]. */
  readonly values: Float64Array;
  private readonly product: Float64Array;

  constructor(size: number, band: number = size - 1) {
    this.size = size;
    this.band = Math.min(band, size - 1);
    this.values = new Float64Array(2 * size * (this.band + 1));
    this.product = new Float64Array(2 * (this.band + 1));
  }

  /** Entry [i][j] is at `row(i) + 2 j`, for j from `first(i)` to i. */
  row(i: number): number {
    return 2 * (i + 1) * this.band;
  }

  first(i: number): number {
    return Math.max(0, i - this.band);
  }

  /** Adds weight × x x^H to the diagonal block that starts at `start`. */
  addOuter(start: number, x: Float64Array, weight: number): void {
    const { values } = this;
    for (let i = 0; i < x.length; i += 2) {
      const row = this.row(start + (i >> 1)) + 2 * start;
      const re = weight * x[i];
      const im = weight * x[i + 1];
      for (let j = 0; j <= i; j += 2) {
        values[row + j] += re * x[j] + im * x[j + 1];
        values[row + j + 1] += im * x[j] - re * x[j + 1];
      }
    }
  }

  /** x^H B x for the diagonal block B that starts at `start`. It leaves B x in `product`. */
  quadraticForm(start: number, x: Float64Array): number {
    const { values, product } = this;
    for (let i = 0; i < x.length; i += 2) {
      const row = this.row(start + (i >> 1)) + 2 * start;
      const xRe = x[i];
      const xIm = x[i + 1];
      let re = values[row + i] * xRe;
      let im = values[row + i] * xIm;
      for (let j = 0; j < i; j += 2) {
        const entryRe = values[row + j];
        const entryIm = values[row + j + 1];
        re += entryRe * x[j] - entryIm * x[j + 1];
        im += entryRe * x[j + 1] + entryIm * x[j];
        product[j] += entryRe * xRe + entryIm * xIm;
        product[j + 1] += entryRe * xIm - entryIm * xRe;
      }
      product[i] = re;
      product[i + 1] = im;
    }
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += x[i] * product[i];
    return sum;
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

  /** L in full, interleaved and row by row, after `factorise`. Undefined unless A is positive definite. */
  denseFactor(): Float64Array | undefined {
    const { size, values } = this;
    const factor = new Float64Array(2 * size * size);
    for (let i = 0; i < size; i++) {
      const row = this.row(i);
      if (values[row + 2 * i] === 0) return undefined;
      for (let j = 2 * this.first(i); j < 2 * i; j++) factor[2 * i * size + j] = values[row + j];
      factor[2 * (i * size + i)] = 1 / values[row + 2 * i];
    }
    return factor;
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

  /** Replaces the factor with the band of A⁻¹, in O(size × band²), by Takahashi's recurrence. */
  invert(): void {
    const { values, product } = this;
    const scratch = new Float64Array(2 * this.band);
    for (let j = this.size - 1; j >= 0; j--) {
      const below = Math.min(this.band, this.size - 1 - j);
      const column = below === this.band ? scratch : scratch.subarray(0, 2 * below);
      for (let i = 0; i < 2 * below; i++) column[i] = values[this.row(j + 1 + (i >> 1)) + 2 * j + (i & 1)];
      const pivot = values[this.row(j) + 2 * j];
      values[this.row(j) + 2 * j] = pivot ** 2 * (1 + this.quadraticForm(j + 1, column));
      for (let i = 0; i < 2 * below; i++) values[this.row(j + 1 + (i >> 1)) + 2 * j + (i & 1)] = -pivot * product[i];
    }
  }
}
