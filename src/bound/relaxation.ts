// Bounds the value within a box. With x = ln SINR and y = ln s, a user's rate lies under a line in x, and x is concave
// in y. So the lines make a concave problem, whose tangent at any point is a bound. The iteration only makes it tight.
// That needs x to be bounded: a user is loud if its intervals stay clear of zero, and quiet otherwise.
import type { Box } from './box.js';
import type { SharedLimit, Terms, Tone } from './tone.js';

/** A child takes up its parent's iterate, so few steps do. Eight rounds save a sixth of the nodes, in twice the time. */
const ROUNDS = 2;
const STEPS = 2;
/** The steepest line, as a multiple of the loud users' weights. Without it the slopes of an empty box grow without end. */
const STEEPEST = 2;
const BISECTIONS = 24;

export class Relaxation {
  /** The live users: `loud` loud ones, and then the quiet ones. */
  readonly order: Int32Array;
  loud = 0;
  /** The bound at the last iterate, which the arrays below describe. */
  last = 0;

  /** The ends of a loud user's interval of x, its weighted nats there, and the slope between them. */
  readonly logLow: Float64Array;
  readonly logHigh: Float64Array;
  readonly natsLow: Float64Array;
  readonly natsHigh: Float64Array;
  readonly chord: Float64Array;
  /** The slope of its line, which need not be the chord's. */
  readonly slope: Float64Array;
  /** The SINR at which a user is credited, and with how much. A quiet user's credit is net of what it costs. */
  readonly sinr: Float64Array;
  readonly credit: Float64Array;
  /** What the tangent adds for a loud user's power. It tends to 0 unless the price is negative. */
  readonly residual: Float64Array;
  /** For a loud user, what its watt costs the others. For a quiet one, the least that a unit of its SINR costs. */
  readonly cost: Float64Array;

  private readonly noise: Float64Array;
  private readonly harm: Float64Array;
  private readonly echo: Float64Array;
  /** The tone's prices plus those of its shared budgets, and what those budgets are worth. */
  private readonly price: Float64Array;
  private sharedWorth = 0;

  constructor(private readonly box: Box) {
    const array = (): Float64Array => new Float64Array(box.power.length);
    this.order = new Int32Array(box.power.length);
    this.logLow = array();
    this.logHigh = array();
    this.natsLow = array();
    this.natsHigh = array();
    this.chord = array();
    this.slope = box.slope;
    this.sinr = array();
    this.credit = array();
    this.residual = array();
    this.cost = array();
    this.noise = array();
    this.harm = array();
    this.echo = array();
    this.price = array();
  }

  /** A bound on the value of a box that has been tightened. It is not refined once it is at most `enough`. */
  bound(tone: Tone, terms: Terms, enough: number): number {
    this.drawChords(tone, terms);
    this.measure(tone);
    let best = Infinity;
    for (let round = 0; round < ROUNDS && best > enough; round++) {
      for (let i = 0; i < STEPS; i++) {
        this.sharedWorth = 0;
        for (let g = 0; g < tone.shared.length; g++) this.priceShared(tone.shared[g], terms);
        this.step(tone, terms);
        this.measure(tone);
      }
      this.last = this.sharedWorth + this.boundLoud() + this.boundQuiet(tone, terms);
      if (this.last < best) best = this.last;
    }
    return best;
  }

  private drawChords({ cap }: Tone, { weight, price }: Terms): void {
    const { live, liveCount, sinrLow, sinrHigh, powerLow, powerHigh, power } = this.box;
    const { order, logLow, logHigh, natsLow, natsHigh } = this;
    let loud = 0;
    for (let i = 0, end = liveCount; i < liveCount; i++) {
      const n = live[i];
      this.price[n] = price[n];
      if (!(sinrLow[n] > 0 && powerLow[n] > 0)) {
        order[--end] = n;
        continue;
      }
      order[loud++] = n;
      // No line slopes down, so one that clears the rate at the cap clears it beyond.
      const top = Math.max(sinrLow[n], Math.min(sinrHigh[n], cap));
      logLow[n] = Math.log(sinrLow[n]);
      logHigh[n] = Math.log(top);
      natsLow[n] = weight[n] * Math.log1p(Math.min(cap, sinrLow[n]));
      natsHigh[n] = weight[n] * Math.log1p(Math.min(cap, top));
      const width = logHigh[n] - logLow[n];
      const tangent = sinrLow[n] >= cap && sinrHigh[n] > cap ? 0 : (weight[n] * top) / (1 + top);
      this.chord[n] = width > 1e-6 ? (natsHigh[n] - natsLow[n]) / width : tangent;
      if (!(this.slope[n] >= 0)) this.slope[n] = this.chord[n];
      power[n] = Math.max(powerLow[n], Math.min(powerHigh[n], power[n]));
    }
    this.loud = loud;
  }

  /** Finds the interference among the loud users at the iterate, and what a watt of each costs the others. */
  private measure({ users, cross, noise: background }: Tone): void {
    const { power } = this.box;
    const { order, loud, noise, harm, cost, slope } = this;
    for (let i = 0; i < loud; i++) {
      const n = order[i];
      let sum = background[n];
      for (let j = 0, row = n * users; j < loud; j++) sum += cross[row + order[j]] * power[order[j]];
      noise[n] = sum;
      harm[n] = slope[n] / sum;
    }
    for (let i = 0; i < loud; i++) {
      const n = order[i];
      let sum = 0;
      for (let j = 0; j < loud; j++) sum += cross[order[j] * users + n] * harm[order[j]];
      cost[n] = sum;
    }
  }

  /** The power that a loud user takes at a total cost for each watt, within its intervals. */
  private response(n: number, total: number): number {
    const { sinrLow, sinrHigh, powerLow, powerHigh } = this.box;
    const free = total > 0 ? this.chord[n] / total : Infinity;
    const held = Math.max(sinrLow[n] * this.noise[n], Math.min(sinrHigh[n] * this.noise[n], free));
    return Math.max(powerLow[n], Math.min(powerHigh[n], held));
  }

  /** Finds the price at which the next step keeps within a shared budget. Any price of 0 or more gives a bound. */
  private priceShared({ members, watts }: SharedLimit, { price }: Terms): void {
    const { sinrLow, powerLow } = this.box;
    let high = 0;
    for (const n of members) if (sinrLow[n] > 0 && powerLow[n] > 0) high += (2 * this.chord[n]) / watts;
    let low = 0;
    for (let i = 0; i < BISECTIONS; i++) {
      const middle = (low + high) / 2;
      let spent = 0;
      for (const n of members) {
        if (sinrLow[n] > 0 && powerLow[n] > 0) spent += this.response(n, this.cost[n] + price[n] + middle);
      }
      if (spent > watts) low = middle;
      else high = middle;
    }
    for (const n of members) this.price[n] = price[n] + low;
    this.sharedWorth += low * watts;
  }

  /**
   * A step of SCALE. A user that its interval of SINR holds back takes the slope at which it would stay there. Where its
   * power cannot follow, its slope takes a gradient step instead, for the others to bring its SINR into the interval.
   */
  private step({ cap }: Tone, { weight }: Terms): void {
    const { sinrLow, sinrHigh, powerLow, powerHigh, power } = this.box;
    const { order, loud, cost, chord, slope, price, noise } = this;
    let steepest = 0;
    for (let i = 0; i < loud; i++) steepest += STEEPEST * weight[order[i]];
    for (let i = 0; i < loud; i++) {
      const n = order[i];
      const total = cost[n] + price[n];
      const watts = (power[n] = this.response(n, total));
      let next = watts * total;
      if (next < chord[n] ? watts >= powerHigh[n] : watts <= powerLow[n] || total <= 0) {
        const low = sinrLow[n] * noise[n];
        const high = Math.max(low, Math.min(cap, sinrHigh[n]) * noise[n]);
        const steeper = slope[n] + (weight[n] * (low - watts)) / (low + watts);
        const flatter = slope[n] + (weight[n] * (high - watts)) / (high + watts);
        next = Math.max(steeper, Math.min(flatter, chord[n]));
      }
      slope[n] = Math.max(0, Math.min(steepest, next));
    }
  }

  /** The lines of the loud users at the iterate, and the most that their tangent gains over the box. */
  private boundLoud(): number {
    const { powerLow, powerHigh, power } = this.box;
    const { order, loud, slope, price, logLow, logHigh, natsLow, natsHigh } = this;
    let bound = 0;
    for (let i = 0; i < loud; i++) {
      const n = order[i];
      const watts = power[n];
      const x = Math.log((this.sinr[n] = watts / this.noise[n]));
      const line = Math.max(natsLow[n] + slope[n] * (x - logLow[n]), natsHigh[n] + slope[n] * (x - logHigh[n]));
      // The most of rise·ln(s / watts) − price·(s − watts), which is concave in ln s unless the price is negative.
      const rise = slope[n] - this.cost[n] * watts;
      let best = rise > 0 ? Math.max(powerLow[n], Math.min(powerHigh[n], rise / price[n])) : powerLow[n];
      if (price[n] < 0) {
        const isRising = rise * Math.log(powerHigh[n] / powerLow[n]) > price[n] * (powerHigh[n] - powerLow[n]);
        best = isRising ? powerHigh[n] : powerLow[n];
      }
      this.residual[n] = best === watts ? 0 : rise * Math.log(best / watts) - price[n] * (best - watts);
      this.credit[n] = line;
      bound += line + this.residual[n] - price[n] * watts;
    }
    return bound;
  }

  /**
   * The least that the quiet users cost each loud one. They add Q to the interference L that it has from the loud, and
   * so take slope·ln(1 + Q / L) from it. That is at least `harm`·Q, by the chord at the highest L. A quiet user's power
   * is its SINR times its interference, of which the victim's own power is a part, and `echo` is what that part adds.
   */
  private boundHarm({ users, cross, noise }: Tone): void {
    const { sinrLow, powerLow, powerHigh, noiseHigh } = this.box;
    const { order, loud, slope, harm, echo } = this;
    for (let i = 0; i < loud; i++) {
      const n = order[i];
      let highest = noise[n];
      for (let j = 0, row = n * users; j < loud; j++) highest += cross[row + order[j]] * powerHigh[order[j]];
      const room = noiseHigh[n] - highest;
      harm[n] = slope[n] * (room > 0.01 * highest ? Math.log(noiseHigh[n] / highest) / room : 1 / noiseHigh[n]);
      echo[n] = Math.max(0, slope[n] * sinrLow[n] - harm[n] * powerLow[n]);
    }
  }

  /** Each quiet user is credited the most that its rate can exceed its least cost. */
  private boundQuiet(tone: Tone, { weight }: Terms): number {
    const { users, cross, cap } = tone;
    const { liveCount, sinrHigh, powerHigh, noiseLow, noiseAtLow } = this.box;
    const { order, loud, price, harm, echo, sinr, cost, credit } = this;
    if (loud < liveCount) this.boundHarm(tone);
    let bound = 0;
    for (let i = loud; i < liveCount; i++) {
      const n = order[i];
      let total = price[n];
      let mutual = 0;
      for (let j = 0, row = n * users; j < loud; j++) {
        const m = order[j];
        const coupling = cross[m * users + n];
        total += coupling * harm[m];
        mutual += coupling * cross[row + m] * echo[m];
      }
      const top = Math.min(cap, sinrHigh[n], powerHigh[n] / noiseLow[n]);
      cost[n] = Math.max(0, total * noiseLow[n], price[n] >= 0 ? total * noiseAtLow[n] + mutual : 0);
      sinr[n] = cost[n] > 0 ? Math.max(0, Math.min(top, weight[n] / cost[n] - 1)) : top;
      credit[n] = weight[n] * Math.log1p(sinr[n]) - (total < 0 ? total * powerHigh[n] : cost[n] * sinr[n]);
      bound += credit[n];
    }
    return bound;
  }
}
