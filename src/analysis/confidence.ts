/** The 97.5 % point of Student's t: a series in 1 / degrees (Abramowitz and Stegun 26.7.5), good to 0.2 % from 3. */
function studentT(degrees: number): number {
  if (degrees < 3) return [Infinity, 12.706, 4.303][degrees];
  return 1.959964 + 2.372271 / degrees + 2.822499 / degrees ** 2 + 2.55585 / degrees ** 3 + 1.589534 / degrees ** 4;
}

/** Wilson's interval for a rate seen over some independent trials. */
function wilson(rate: number, trials: number, quantile: number): [number, number] {
  const weight = quantile ** 2 / trials;
  const halfWidth = Math.sqrt(weight * rate * (1 - rate) + weight ** 2 / 4);
  return [-halfWidth, halfWidth].map((side) => Math.min(1, Math.max(0, (rate + weight / 2 + side) / (1 + weight)))) as [
    number,
    number,
  ];
}

/** Errors counted in independent clusters. Within a cluster they may be correlated in any way, as in one deep fade. */
export class ClusteredRate {
  clusters = 0;
  errors = 0;
  trials = 0;
  private squares = { errors: 0, cross: 0, trials: 0 };
  private worst = { errors: 0, trials: 0 };

  add(errors: number, trials: number): void {
    this.clusters++;
    this.errors += errors;
    this.trials += trials;
    const { squares } = this;
    this.squares = {
      errors: squares.errors + errors ** 2,
      cross: squares.cross + errors * trials,
      trials: squares.trials + trials ** 2,
    };
    if (errors >= this.worst.errors) this.worst = { errors, trials };
  }

  get rate(): number {
    return this.errors / this.trials;
  }

  /** Wilson's interval, for as many independent trials as would scatter as much as the clusters do (Korn and Graubard). */
  private plainInterval(): [number, number] {
    const { rate, clusters, trials, squares } = this;
    const scatter = squares.errors - 2 * rate * squares.cross + rate ** 2 * squares.trials;
    const variance = (clusters * scatter) / (clusters - 1) / trials ** 2;
    const effective = variance > 0 ? Math.min(trials, (rate * (1 - rate)) / variance) : trials;
    return wilson(rate, effective, studentT(clusters - 1));
  }

  /**
   * A 95 % interval. Deep fades are rare, so a sample that lacks them has both a low mean and a low scatter: the upper
   * end therefore allows for one more cluster like the worst. With no errors there is no scatter to go by, and the
   * upper end rests on `independentTrials`.
   */
  interval(independentTrials: number): [number, number] {
    if (this.errors === 0) return [0, 1 - 0.025 ** (1 / independentTrials)];
    if (this.clusters < 2) return [0, 1];
    const worse = Object.assign(new ClusteredRate(), this);
    worse.add(this.worst.errors, this.worst.trials);
    const [low, high] = this.plainInterval();
    return [low, Math.max(high, worse.plainInterval()[1])];
  }
}
