// The twin of updateSensitivity in reference/step.ts.

fn updatedSensitivity(before: vec4f, weight: vec4f, price: vec4f, interference: vec4f, power: vec4f, mask: vec4f) -> vec4f {
  let cost = min(min(price, vec4f(HUGE_PRICE)) * (interference + power), vec4f(1.0)) / max(weight, vec4f(1e-20));
  // Any need above 1 / SENSITIVITY_OFFSET + 1 gives a target of 1, so it is held clear of overflow.
  let room = max(mask, vec4f(TINY));
  let need = min(job.maxSinr * interference, 32.0 * room) / room;
  let aim = min(vec4f(1.0), max(cost, (before + SENSITIVITY_OFFSET) * need - SENSITIVITY_OFFSET));
  return before + SENSITIVITY_STEP * (aim - before);
}
