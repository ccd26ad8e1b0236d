import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { writeAtomically } from '../../formats/node/atomic-file.js';
import { reasonOf } from '../../formats/node/file-source.js';
import { noteInput } from '../../formats/node/overwrite.js';
import { InputError } from '../../model/errors.js';
import { packagePath } from '../../runtime/package-path.js';
import { untilInterrupted } from '../interrupt.js';

interface UiFlags {
  port?: number;
  output?: string;
}

const LOOPBACK = '127.0.0.1';

/** The page is one file, and no other can be asked for. */
function pageServer(page: Buffer): Server {
  return createServer(({ method, url = '' }, response) => {
    if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { Allow: 'GET, HEAD' }).end();
    else if (!/^\/(index\.html)?(\?|$)/.test(url)) response.writeHead(404).end('Not found\n');
    else response.writeHead(200, { 'Content-Type': 'text/html; charset=utf-8', 'Cache-Control': 'no-cache' }).end(page);
  });
}

async function listen(server: Server, port: number, mayMove: boolean): Promise<void> {
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    if (isTaken && mayMove) return listen(server, 0, false);
    const reason = isTaken ? 'it is in use' : reasonOf(error);
    throw new InputError(`Cannot serve on port ${port}: ${reason}. Give another --port, or 0 for any that is free.`);
  }
}

export async function runUi({ port, output }: UiFlags, defaultPort: number): Promise<void> {
  const path = packagePath('dist', 'web', 'index.html');
  const page = readFileSync(path);
  noteInput(path);
  if (output !== undefined) return writeAtomically(output, page);
  const server = pageServer(page);
  await listen(server, port ?? defaultPort, port === undefined);
  await untilInterrupted(async (signal) => {
    console.log(`http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`);
    console.error('Open that address in a browser. Ctrl-C stops the server.');
    await once(signal, 'abort');
  });
  server.close().closeAllConnections();
}
