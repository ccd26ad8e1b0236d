import { BackendError } from '../../problem/errors.js';

/** The work has been stopped, and the device has nothing to show for it in time. The answer is then the start. */
export class Overdue extends BackendError {
  constructor() {
    super('The WebGPU device did not answer before the solve was stopped.');
  }
}

/** The device is sound, but cannot run this job however often it is tried. */
export class Unsuited extends BackendError {
  constructor(readonly reason: string) {
    super(`This job is not one for webgpu: ${reason}. Use the simd backend.`);
  }
}

/** A chunk needs a buffer that is larger than a binding. One of `fitting` scenarios would not. */
export class TooLarge extends Unsuited {
  constructor(
    what: string,
    readonly fitting: number,
  ) {
    super(`${what} do not fit a buffer of the device`);
  }
}
