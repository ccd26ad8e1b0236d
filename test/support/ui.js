import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { cli } from './cli.js';

/** Starts `fipdb ui` on a free port. `stop` resolves to its exit code. */
export async function startUi(command = cli) {
  const server = spawn(process.execPath, [command, 'ui', '--port', '0'], { stdio: ['ignore', 'pipe', 'ignore'] });
  const exited = once(server, 'exit');
  const stop = async () => {
    server.kill('SIGTERM');
    return (await exited)[0];
  };
  for await (const url of createInterface(server.stdout)) return { url, stop };
  throw new Error('fipdb ui ended without giving its address.');
}
