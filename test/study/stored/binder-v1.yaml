version: 1
name: Every key of a binder file
seed: 7
profile: adsl2+
direction: down
cable: { base: 26awg, r0c: 290 }
tones: [40-43, 300-303]
tone-spacing: 4.3125 kHz
symbol-rate: 4 kHz
budget: 2 mW
mask: [[100 kHz, -38 dBm/Hz], [2 MHz, -48 dBm/Hz]]
noise: -135 dBm/Hz
gap: 12 dB
max-bits-per-tone: 14
crosstalk: { coupling: -46 dB, mean: -2 dB, spread: 4 dB }
cancellation: 20 dB
lines:
  - { name: pair, count: 2, length: 4 kft, weight: 2, min-rate: 100 kbit/s, vectoring-group: a }
  - { name: old, offset: 300 m, length: 1 km, profile: adsl, fixed: true }
  - { name: quiet, length: 900 m, budget: 0 dBm, mask: -45 dBm/Hz, noise: -125 dBm/Hz }
