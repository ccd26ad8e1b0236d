/**
 * Users on one tone whose power follows their interference, at a set ratio. When one raises its power the others hear
 * more and raise theirs, and so on. This keeps the sum of all those echoes, so that a change settles in one step.
 */
export class Followers {
  constructor(
    /** Noise plus crosstalk, in watts of the user's own power, [N]. */
    readonly interference: Float64Array,
    /** What a watt more from a transmitter adds to a receiver's interference, echoes included, [receiver,transmitter]. */
    readonly response: Float64Array,
  ) {}

  /**
   * The watts to inject for user n to add `ratio` times its interference to its power, less the `given` that it
   * already sends. Infinity if the echoes would grow without end.
   */
  injection(n: number, ratio: number, given = 0): number {
    const damping = 1 - ratio * this.response[n * this.interference.length + n];
    return damping > 0 ? (ratio * this.interference[n] - given) / damping : Infinity;
  }

  /** Makes that change, whose injection must be finite. */
  follow(n: number, ratio: number, given = 0): void {
    const { interference, response } = this;
    const users = interference.length;
    const injected = this.injection(n, ratio, given);
    const own = n * users;
    const echo = ratio / (1 - ratio * response[own + n]);
    // The user's own row is read by all the others, so it changes last.
    for (let step = 1; step <= users; step++) {
      const m = n + step < users ? n + step : n + step - users;
      const heard = response[m * users + n];
      if (heard === 0) continue;
      interference[m] += heard * injected;
      addScaled(response, m * users, own, users, heard * echo);
    }
  }
}

function addScaled(values: Float64Array, to: number, from: number, count: number, scale: number): void {
  const end = from + count;
  for (; from + 3 < end; from += 4, to += 4) {
    values[to] += scale * values[from];
    values[to + 1] += scale * values[from + 1];
    values[to + 2] += scale * values[from + 2];
    values[to + 3] += scale * values[from + 3];
  }
  while (from < end) values[to++] += scale * values[from++];
}
