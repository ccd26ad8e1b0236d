import type { Backend } from './backend.js';
import type { Host } from './host.js';

/** What solves chunks, one at a time. */
export interface Engine {
  host: Host;
  backend: Backend;
}
