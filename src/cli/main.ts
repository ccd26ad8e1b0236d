import { runProgram } from './program.js';

const args = process.argv.slice(2);
process.exitCode = await runProgram(args);
// Waiting for V8's compiler threads and taking the heap apart would add a twentieth to a solve's time.
if (args[0] === 'solve') process.stderr.write('', () => process.stdout.write('', () => process.exit()));
