#!/usr/bin/env node
import { takeHeadStart } from './head-start.js';

const args = process.argv.slice(2);
const isRacing = takeHeadStart(args);
process.exitCode = await (await import('./program.js')).runProgram(args);
// Taking the heap apart piece by piece would add a twentieth to the time.
if (isRacing) process.stderr.write('', () => process.stdout.write('', () => process.exit()));
