// Moves that no sequence of small steps would make. Each is tried on all tones at once, in a lane of its own; the
// crossover then keeps it on the tones where it helped.
import { type Random, seededRandom } from '../../problem/random.js';
import { type Points, repeat, usersOf } from './points.js';
import { QUIET } from './starts.js';

/** Changes the powers of one lane, [T,N]. */
type Escape = (power: Float32Array, users: number, random: Random) => void;

/** Tones take the powers of a neighbour, which moves the edges between bands. */
function shift(isUpward: boolean): Escape {
  return (power, users, random) => {
    const distance = users * Math.round(Math.max(1, power.length / users / 16) ** random());
    if (isUpward) power.copyWithin(distance, 0);
    else power.copyWithin(0, distance);
  };
}

/** On each tone, a user that is heard goes silent. */
const silence: Escape = (power, users, random) => {
  for (let row = 0; row < power.length; row += users) {
    let chosen = 0;
    for (let n = 0, heard = 0; n < users; n++) if (power[row + n] > QUIET && random() * ++heard < 1) chosen = n;
    power[row + chosen] = 0;
  }
};

/** On each tone, the quieter of two users goes loud and the others have to find their way back. */
const takeOver: Escape = (power, users, random) => {
  for (let row = 0; row < power.length; row += users) {
    const first = row + Math.floor(random() * users);
    const second = row + Math.floor(random() * users);
    const chosen = power[first] < power[second] ? first : second;
    for (let i = row; i < row + users; i++) power[i] = i === chosen ? Math.max(1, power[i]) : power[i] * QUIET;
  }
};

const ON_SMOOTH = [shift(true), shift(false), takeOver, silence];
const ON_ROUGH = [takeOver, silence];

/** Each lane as it is, followed by `count` changed copies. Later generations go on through the kinds of move. */
export function withEscapes(
  points: Points,
  count: number,
  isSmooth: boolean,
  seed: number,
  generation: number,
): Points {
  const escapes = isSmooth ? ON_SMOOTH : ON_ROUGH;
  const users = usersOf(points);
  const size = points.level.tones.length * users;
  const brood = repeat(points, count + 1);
  for (let lane = 0; lane < brood.scenario.length; lane++) {
    if (lane % (count + 1) === 0) continue;
    const index = generation * count + (lane % (count + 1)) - 1;
    const power = brood.power.subarray(lane * size, (lane + 1) * size);
    escapes[index % escapes.length](power, users, seededRandom(seed, size, index));
  }
  return brood;
}
