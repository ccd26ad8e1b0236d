import { gainsPerScenario } from '../../model/gains.js';
import type { GainShape } from '../../model/types.js';
import type { Releasable } from '../../runtime/task.js';
import type { Backend } from '../backend.js';
import type { Engine } from '../engine.js';
import { layoutOf, MOST_SPAN } from '../schedule.js';
import { SimdChunk } from './chunk.js';
import { simdHost } from './host.js';
import { WIDTHS } from './kernels.js';
import { floatsPerTone } from './levels.js';
import { Machine } from './machine.js';

/** A chunk should stay in cache from one operation to the next, yet be large enough to hide the cost of calling them. */
const CHUNK_FLOATS = 2 ** 21;

/** Gains are held as read and as normalised, and a candidate has six numbers for each power. */
export function floatsPerScenario(shape: GainShape, candidateTones: number): number {
  const { tones, users } = shape;
  const normalised = shape.paths ? tones * floatsPerTone(shape) : tones * users ** 2;
  return gainsPerScenario(shape) + normalised + 6 * users * candidateTones;
}

export function scenariosIn(floats: number, shape: GainShape, candidateTones: number): number {
  const fitting = floats / floatsPerScenario(shape, candidateTones);
  const group = MOST_SPAN / layoutOf(shape.tones).span;
  return group * Math.max(1, Math.floor(fitting / group));
}

export function simdChunkScenarios(shape: GainShape, candidateTones: number): number {
  return scenariosIn(CHUNK_FLOATS, shape, candidateTones);
}

/** Float32 on the C kernels, with 16 tones to a vector. */
export function simdBackend(machine: Machine): Backend {
  return {
    name: 'simd',
    device: `CPU, ${WIDTHS[machine.kernels.width]}`,
    chunkScenarios: simdChunkScenarios,
    load: async (_host, batch, scales, sample) => new SimdChunk(machine, batch, scales, sample),
  };
}

export async function openSimd(): Promise<Engine & Releasable & { machine: Machine }> {
  const machine = await Machine.create();
  return { machine, host: simdHost(machine), backend: simdBackend(machine), release: () => machine.release() };
}
