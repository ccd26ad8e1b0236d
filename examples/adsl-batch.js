// Optimises a batch of random ADSL binders, and compares the rates with those under power back-off. Run it with `npm start`.
import { binderProblem, createSolver, parseBinder } from 'fipdb';

const BINDERS = 200;
const EXCHANGE_LINES = 4;
const CABINET_LINES = 4;
/** What chooseBackOff finds best for these binders. */
const DPBO = '{ esel: 52%, mus: -65.5 dBm/Hz, fmax: 1013.4375 kHz }';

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
const result = await solver.solve(batch);
const backOff = await solver.solve(batch, { algorithm: 'back-off' });
await solver.dispose();

function meanMbps({ bits, users }, isCounted) {
  const sum = bits.reduce((total, value, i) => total + (isCounted(i % users) ? value : 0), 0);
  return ((sum * symbolRateHz) / BINDERS / 1e6).toFixed(2);
}

function printRow(name, ...cells) {
  console.log(name.padEnd(12) + cells.map((cell) => cell.padStart(10)).join(''));
}

console.log(`Mean rates in Mbit/s over ${BINDERS} ADSL binders of ${result.users} lines and ${result.tones} tones\n`);
printRow('line', 'fipdb', 'back-off');
names.forEach((name, n) => printRow(name, ...[result, backOff].map((each) => meanMbps(each, (user) => user === n))));
printRow('all', ...[result, backOff].map((each) => meanMbps(each, () => true)));
console.log(`\nSolved on ${result.backend} (${result.device}) in ${result.seconds.toFixed(2)} s.`);
