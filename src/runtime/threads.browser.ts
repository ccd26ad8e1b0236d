import type { Port, Thread } from './channel.js';

/** The build puts the worker's bundle here, so that it needs no URL of its own under any bundler or host. */
declare const WORKER_SOURCE: string;

/** A page's own thread is left free for the page. */
export const CALLER_WORKS: boolean = false;

let workerUrl: string | undefined;

export function coreCount(): number {
  return navigator.hardwareConcurrency || 1;
}

export function takeAddresses(): number {
  return Infinity;
}

/** A timer would take 4 ms, and far longer in a hidden tab. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

function portOf(target: Worker | typeof self): Port {
  return {
    post: (message, moved) => target.postMessage(message, { transfer: moved }),
    listen(receive) {
      target.onmessage = (event: MessageEvent) => receive(event.data);
    },
  };
}

export function startThread(): Thread {
  workerUrl ??= URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
  const worker = new Worker(workerUrl);
  return {
    ...portOf(worker),
    failed: new Promise((resolve) => {
      worker.onerror = (event) => resolve(event.message ?? 'the page does not allow workers from blob: URLs.');
    }),
    keepAlive() {},
    stop: () => worker.terminate(),
  };
}

export function portToParent(): Port {
  return portOf(self);
}
