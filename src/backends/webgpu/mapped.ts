// Copies into and out of mapped buffers. Other threads may do them, and Dawn frees mapped memory without asking those.
import { copyApart } from '../simd/copy.js';

/** For each device whose memory is being copied: how many copies there are, and what waits for them. */
const underWay = new WeakMap<GPUDevice, { copies: number; waiting: (() => void)[] }>();

/** Does `destroy` now, or as soon as no other thread is in the device's memory. */
export function afterCopies(device: GPUDevice, destroy: () => void): void {
  if (underWay.has(device)) underWay.get(device)!.waiting.push(destroy);
  else destroy();
}

/** Copies pieces, one after another, into an array. Meanwhile the device's `destroy` waits too, whoever calls it. */
export async function copyMapped(
  device: GPUDevice,
  pieces: ArrayBufferView[],
  into: ArrayBufferView,
  threads: number,
): Promise<void> {
  let at = into.byteOffset;
  const copies = pieces.flatMap((piece) => {
    const room = new Uint8Array(into.buffer, at, piece.byteLength);
    at += piece.byteLength;
    return copyApart(piece, room, threads) ?? [];
  });
  if (copies.length === 0) return;
  if (!underWay.has(device)) {
    const { destroy } = device;
    underWay.set(device, { copies: 0, waiting: [() => (device.destroy = destroy)] });
    device.destroy = () => void afterCopies(device, () => destroy.call(device));
  }
  const state = underWay.get(device)!;
  state.copies++;
  await Promise.all(copies);
  if (--state.copies > 0) return;
  underWay.delete(device);
  for (const action of state.waiting) action();
}
