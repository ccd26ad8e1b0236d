import { BackendError } from '../../problem/errors.js';

/** The work has been stopped, and the device has nothing to show for it in time. The answer is then the start. */
export class Overdue extends BackendError {
  constructor() {
    super('The WebGPU device did not answer before the solve was stopped.');
  }
}
