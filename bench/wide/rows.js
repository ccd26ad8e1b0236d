// What the wide benchmark times. A line is a command of fipdb's, `script` and a name from script.js, or `page` and a file.
// Outputs go under out/. The times of a floor's lines add up.

const GIVEN = '--noise 4e-14W --budget 20dBm --gap 12';
const MINIMUMS = '--min-rate 4Mbit/s';

/** For one of inputs.js's sizes, each floor in words, its lines, and the rows that are held against it. */
export function groupsFor({ scenarios, tableLines }) {
  const solve = 'solve batch.npz';
  const solveGains = `solve gains-plain.npz ${GIVEN}`;
  const axes = `--axes ${scenarios > 1 ? 'scenario,' : ''}tone,rx,tx`;
  const ports = Array.from({ length: tableLines }, (_, n) => `${n + 1}:${n + 1 + tableLines}`).join();
  const flags = (line, ...all) => Object.fromEntries(all.map((each) => [`\`${each}\``, `${line} ${each}`]));
  const goals = ['max-min', 'proportional-fair'].map((goal) => `--goal ${goal}`);
  const study = `--scenarios ${scenarios} -o out/study`;
  return [
    {
      floor: 'The plain solve',
      lines: [solve],
      rows: {
        'Factored gains': 'solve factors.npz',
        ...flags(solve, '--deadline 100s', '--budget-mode exact', '--whole-bits', '--start result.npz', MINIMUMS),
        ...flags(solve, '--fixed 0', '--vectoring all --cancellation 20', ...goals),
        '`--goal least-power`': `${solve} ${MINIMUMS} --goal least-power`,
        '`--goal max-margin`': `${solve} ${MINIMUMS} --goal max-margin`,
        '`--goal energy-efficiency`': `${solve} --goal energy-efficiency --circuit-power 1W`,
        '`--self-gain`': `${solve} --self-gain 1e-9`,
        'A limit': `${solve} --limit-gain 1 --limit 400mW`,
        'A shared budget': `${solve} --budget-group 1 --group-budget 400mW`,
        ...flags(solve, ...['flat', 'back-off', 'iwf', 'dsb', 'scale', 'wmmse'].map((name) => `--algorithm ${name}`)),
        '`compare` of four': 'compare batch.npz --algorithms fipdb,back-off,iwf,flat',
        '`check` of a result': 'check batch.npz result.npz',
        '`report` of a result': 'report batch.npz result.npz -o out/report.html',
        'A result as .npz': `${solve} -o out/result.npz`,
        'A result as .mat': `${solve} -o out/result.mat`,
        'Library: `solve` on each scenario': 'script solve-each batch.npz',
        'Library: one solver on each': 'script one-solver batch.npz',
        'Library: each from the last answer': 'script warm-starts batch.npz',
      },
    },
    {
      floor: 'The plain solve, of wireless links',
      lines: ['solve links.npz'],
      rows: { 'Links, `--goal max-min`': 'solve links.npz --goal max-min' },
    },
    {
      floor: 'The plain solve, and printing as many numbers',
      lines: [solve, 'script print result.npz'],
      rows: { 'A result as .csv': `${solve} -o out/result.csv`, 'A result as .json': `${solve} -o out/result.json` },
    },
    {
      floor: 'The solve from .npz',
      lines: [solveGains],
      rows: {
        '`pipe`, a request for each scenario': 'pipe < gains.requests',
        'Gains as .npy': `solve gains.npy ${axes} ${GIVEN}`,
        'Gains as MAT v6': `solve gains-v6.mat ${axes} ${GIVEN}`,
        'Gains as HDF5': `solve gains.h5 ${axes} ${GIVEN}`,
      },
    },
    {
      floor: 'The solve from .npz, and inflating the gains',
      lines: [solveGains, 'script inflate gains-v7.mat'],
      rows: {
        'Gains as deflated .npz': `solve gains-deflated.npz ${GIVEN}`,
        'Gains as MAT v7': `solve gains-v7.mat ${axes} ${GIVEN}`,
      },
    },
    {
      floor: 'The solve from .npz, and `JSON.parse` of the gains',
      lines: [`solve table-plain.npz ${GIVEN}`, 'script parse table.json'],
      rows: {
        'Gains as JSON': `solve table.json ${GIVEN}`,
        'Gains as a long table': `solve table-long.csv ${GIVEN}`,
        'Gains as one row a tone': `solve table-wide.csv --axes tone,rx,tx ${GIVEN}`,
        'Gains as Touchstone': `solve table.s${2 * tableLines}p --ports ${ports} ${GIVEN}`,
      },
    },
    {
      floor: 'Solving its arrays',
      lines: ['solve binder.npz'],
      rows: { 'A binder file': 'solve binder.yaml' },
    },
    {
      floor: 'Solving the binder',
      lines: ['solve binder.yaml'],
      rows: {
        '`--certify 5%`': 'solve binder.yaml --certify 5% --certify-nodes 200',
        '`region` of 5 points': 'region binder.yaml -x 1 -y 2 --points 5',
        '`back-off`': 'back-off binder.yaml',
        '`export`': 'export binder.yaml -o out/masks.json',
        '`report` of a binder': 'report binder.yaml -o out/report.html',
        'The page, by the clock': 'page binder.yaml',
      },
    },
    {
      floor: 'Copying the file',
      lines: ['script copy batch.npz'],
      rows: {
        '`generate`': `generate study.yaml --scenarios ${scenarios} -o out/problem.npz`,
        '`check` of a problem': 'check batch.npz',
      },
    },
    {
      floor: 'Solving its arrays',
      lines: ['solve batch.npz'],
      rows: {
        '`study` of `fipdb`': `study study.yaml ${study} --algorithms fipdb`,
        '`study` of four algorithms': `study study.yaml ${study} --algorithms fipdb,back-off,iwf,flat`,
        '`merge`': 'merge shard-1 shard-2 -o out/merged',
        '`report` of a study': 'report finished -o out/report.html',
      },
    },
    {
      floor: 'Solving its arrays',
      lines: ['solve links.npz'],
      rows: { '`study` of links': `study network.yaml --scenarios ${scenarios} -o out/study` },
    },
    {
      floor: 'Solving as many lines, both ways',
      lines: ['solve inventoried.npz', 'solve inventoried.npz'],
      rows: {
        '`qualify`': 'qualify inventory.csv --profile vdsl2-17a -o out/lines.csv',
        '`qualify` of a workbook, with a report':
          'qualify inventory.xlsx --profile vdsl2-17a -o out/lines.xlsx --report out/report.html',
      },
    },
  ];
}
