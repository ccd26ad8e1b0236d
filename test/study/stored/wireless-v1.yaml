version: 1
wireless:
  area: 200 m
  tones: 4
  tone-spacing: 15 kHz
  loss-at-1m: 40 dB
  loss-exponent: 3.5
  min-distance: 2 m
  shadowing: 6 dB
  fading: rayleigh
budget: 100 mW
mask: -30 dBm/Hz
noise: -160 dBm/Hz
gap: 3 dB
links:
  - { count: 2, length: { uniform: [10 m, 50 m] } }
  - { name: far, length: 80 m, budget: 1 W, mask: off, noise: -150 dBm/Hz, weight: 2 }
