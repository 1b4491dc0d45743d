/** Lends buffers and takes them back, so that a steady stream allocates none and its memory stays flat. */
export class BufferPool<Buffers> {
  private readonly free: Buffers[] = [];

  /** A free one that `fits`, still holding its old values, or else a new one from `make`. */
  take(make: () => Buffers, fits: (buffers: Buffers) => boolean = () => true): Buffers {
    const index = this.free.findIndex(fits);
    // When none fits, -1 drops the last, so that the pool stays as small as the read-ahead.
    const [buffers] = this.free.splice(index, 1);
    return index < 0 ? make() : buffers;
  }

  give(buffers: Buffers): void {
    this.free.push(buffers);
  }
}
