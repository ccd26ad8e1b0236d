import { flatPower, project } from '../../model/feasible.js';
import { directGain, interferenceAt } from '../../model/gains.js';
import { limitsOf, mostAlone } from '../../model/limits.js';
import { maxSinrOf } from '../../model/scales.js';
import type { Batch } from '../../model/types.js';

/** For each row of the limits, the users that no other row holds more tightly, by their places in a [B,N] array. */
function membersOf(batch: Batch, alone: Float64Array): number[][] {
  const { users } = batch;
  const { rows, gain, room } = limitsOf(batch);
  const members = Array.from(room, (): number[] => []);
  alone.forEach((watts, user) => {
    let row = Math.floor(user / users) * rows;
    while (watts < Infinity && room[row] / gain[row * users + (user % users)] !== watts) row++;
    if (watts < Infinity) members[row].push(user);
  });
  return members;
}

/**
 * The simple answer under shared budgets and other limits, as feasible watts [B,K,N]. Each group sends flat, and gives each tone to the
 * member that carries the most weighted bits on it while all other users send flat.
 */
export function bestInGroups(batch: Batch): Float64Array {
  const { tones, users, mask, budget, weight, gap } = batch;
  const [alone, maxSinr] = [mostAlone(batch), maxSinrOf(batch)];
  const flat = flatPower(batch, 'at-most');
  const [heard, power] = [flat.slice(), flat.slice()];
  membersOf(batch, alone).forEach((members) => {
    for (let k = 0; k < tones; k++) {
      const places = members.map((user) => (Math.floor(user / users) * tones + k) * users + (user % users));
      for (const i of places) heard[i] = power[i] = 0;
      let best = { value: 0, place: -1, watts: 0 };
      members.forEach((user, j) => {
        const place = places[j];
        const watts = Math.min(alone[user] / tones, mask[place], budget[user]);
        const sinr = (directGain(batch, place) * watts) / (gap * interferenceAt(batch, heard, place));
        const value = weight[user] * Math.log1p(Math.min(sinr, maxSinr));
        if (value > best.value) best = { value, place, watts };
      });
      if (best.place >= 0) power[best.place] = best.watts;
      for (const i of places) heard[i] = flat[i];
    }
  });
  return project(batch, power, 'at-most');
}
