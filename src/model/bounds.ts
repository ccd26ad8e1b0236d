// Bounds on normalised values, which keep every product in the kernels within float32.

export const LEAST_NOISE = 1.0e-15;
/** A tone with this much noise is dead. */
export const DEAD_NOISE = 1.0e13;
export const LEAST_CROSS = 1.0e-25;
export const MOST_CROSS = 1.0e12;
