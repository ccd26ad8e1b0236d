import type { Receive, Thread } from './thread.js';

/** The build puts the worker's bundle here, so that it needs no URL of its own under any bundler or host. */
declare const SOLVER_WORKER_SOURCE: string;

/** A page's own thread is left free for the page. */
export const CALLER_WORKS: boolean = false;

let workerUrl: string | undefined;

export function coreCount(): number {
  return navigator.hardwareConcurrency || 1;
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

export function startThread(receive: Receive, onError: (error: unknown) => void): Thread {
  workerUrl ??= URL.createObjectURL(new Blob([SOLVER_WORKER_SOURCE], { type: 'text/javascript' }));
  const worker = new Worker(workerUrl);
  worker.onmessage = (event) => receive(event.data);
  worker.onerror = (event) => onError(event.message ?? 'the page does not allow workers from blob: URLs.');
  return {
    post: (message, buffers) => worker.postMessage(message, buffers),
    keepAlive() {},
    stop: () => worker.terminate(),
  };
}

export function connectToParent(receive: Receive): Thread['post'] {
  self.onmessage = (event) => receive(event.data);
  return (message, buffers) => self.postMessage(message, { transfer: buffers });
}
