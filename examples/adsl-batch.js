// Optimises a batch of random ADSL binders under their power back-off, for the most rate and then for the least power, and
// compares both with what modems do today. Run it with `npm start`.
import { binderProblem, createSolver, parseBinder } from 'fipdb';

const BINDERS = 200;
const EXCHANGE_LINES = 4;
const CABINET_LINES = 4;
const KEPT_SHARE = 0.99;
/** What chooseBackOff finds best for these binders. */
const DPBO = '{ esel: 65%, mus: -73.5 dBm/Hz, fmax: 957.375 kHz }';

/** A length between two bounds, spread evenly over the binders by steps of the golden ratio. */
const metres = (least, most, index) => Math.round(least + (most - least) * ((index * 0.618034) % 1));

/** Long lines from the exchange share a cable with short ones from a cabinet on the way. */
function binder(b) {
  const cabinetM = metres(1500, 3500, b);
  const lines = Array.from({ length: EXCHANGE_LINES + CABINET_LINES }, (_, n) =>
    n < EXCHANGE_LINES
      ? `{ name: exchange ${n + 1}, length: ${metres(2500, 5500, b * 11 + n)} m }`
      : `{ name: cabinet ${n - EXCHANGE_LINES + 1}, offset: ${cabinetM} m, length: ${metres(500, 3000, b * 13 + n)} m }`,
  );
  return parseBinder(`{ version: 2, profile: adsl, seed: ${b}, dpbo: ${DPBO}, lines: [${lines.join(', ')}] }`);
}

const batch = binderProblem(Array.from({ length: BINDERS }, (_, b) => binder(b)));
const { names, symbolRateHz } = batch;

const solver = await createSolver();
const today = await solver.solve(batch, { algorithm: 'back-off' });
const iwf = await solver.solve(batch, { algorithm: 'iwf' });
const mostRate = await solver.solve(batch);
const minBits = { shape: [BINDERS, today.users], data: today.bits.map((bits) => KEPT_SHARE * bits) };
const leastPower = await solver.solve({ ...batch, minBits }, { goal: 'least-power' });
await solver.dispose();

const columns = { today, iwf, 'most rate': mostRate, 'least power': leastPower };
const sum = (values, isCounted = () => true) =>
  values.reduce((total, value, i) => total + (isCounted(i) ? value : 0), 0);
const meanMbps = ({ bits }, isCounted) => ((sum(bits, isCounted) * symbolRateHz) / BINDERS / 1e6).toFixed(2);

function printRow(name, cellOf) {
  const cells = Object.entries(columns).map(([heading, result]) => cellOf(result, heading).padStart(13));
  console.log(name.padEnd(12) + cells.join(''));
}

console.log(`Mean rates in Mbit/s over ${BINDERS} ADSL binders of ${today.users} lines and ${today.tones} tones\n`);
printRow('line', (_, heading) => heading);
names.forEach((name, n) => printRow(name, (result) => meanMbps(result, (i) => i % today.users === n)));
printRow('all', (result) => meanMbps(result));
printRow('power, mW', ({ power }) => ((1000 * sum(power)) / BINDERS).toFixed(0));
console.log(`\nLeast power keeps ${100 * KEPT_SHARE}% of each line's rate today.`);
console.log(`The most rate was found on ${mostRate.backend} (${mostRate.device}) in ${mostRate.seconds.toFixed(2)} s.`);
