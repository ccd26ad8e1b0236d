import { csvCell } from '../csv-cell.js';
import { FORMAT_VERSION } from '../version.js';
import { rateMbps, type ResultLabels, type ResultShape, type ResultWriter } from './members.js';

/** One row for each scenario, tone and user. What belongs to a whole user or scenario repeats on each of its rows. */
export function csvResultWriter(print: (text: string) => void, shape: ResultShape, labels: ResultLabels): ResultWriter {
  const { tones, users } = shape;
  const { frequencyHz, symbolRateHz } = labels;
  const names = labels.names?.map(csvCell);
  const row = (...cells: (string | number | undefined)[]): string => cells.filter((cell) => cell !== undefined).join();
  const rateColumn = symbolRateHz === undefined ? undefined : 'user_rate_mbps';
  print(row('scenario', 'tone', frequencyHz && 'frequency_hz', 'user', names && 'name', 'power_w', ''));
  const certified = shape.isCertified ? ['upper_bound', 'targets_impossible'] : [];
  print(
    `${row('user_bits', rateColumn, 'objective', 'status', 'format_version', 'goal_value', ...certified, labels.edits && 'edits')}\n`,
  );
  const places = Array.from({ length: tones }, (_, k) => `,${row(k, frequencyHz?.[k])},`);
  const labelled = Array.from({ length: users }, (_, n) => `${row(n, names?.[n])},`);
  // Only the first row has them.
  let edits = labels.edits && csvCell(labels.edits);
  return {
    write({ scenarios, power, bits, objective, goalValue, status, upperBound, targetsImpossible }, first) {
      for (let b = 0, i = 0; b < scenarios; b++) {
        const last = row(
          objective[b],
          status[b],
          FORMAT_VERSION,
          goalValue[b],
          upperBound?.[b],
          targetsImpossible?.[b],
          labels.edits && '',
        );
        const ends = Array.from(
          bits.subarray(b * users, (b + 1) * users),
          (sum) => `,${row(sum, symbolRateHz && rateMbps(sum, symbolRateHz), last)}\n`,
        );
        for (let k = 0; k < tones; k++) {
          const place = first + b + places[k];
          for (let n = 0; n < users; n++) {
            print(place + labelled[n] + power[i++] + (edits ? `${ends[n].trimEnd()}${edits}\n` : ends[n]));
            edits = undefined;
          }
        }
      }
    },
    finish() {},
  };
}
