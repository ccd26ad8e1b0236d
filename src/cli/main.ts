import { takeHeadStart } from './head-start.js';

const args = process.argv.slice(2);
takeHeadStart(args);
process.exitCode = await (await import('./program.js')).runProgram(args);
// Waiting for V8's compiler threads and taking the heap apart would add a twentieth to a solve's time.
if (args[0] === 'solve') process.stderr.write('', () => process.stdout.write('', () => process.exit()));
