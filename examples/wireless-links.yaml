# yaml-language-server: $schema=../schemas/study.schema.json
# Pairs of radios, placed at random in a square, share one band.
version: 2
name: Wireless links in one band
wireless:
  area: 500 m
  tones: 64
  tone-spacing: 180 kHz
  loss-at-1m: 35.3 dB
  loss-exponent: 3.76
  shadowing: 8 dB
  fading: rayleigh
budget: 23 dBm
noise: -165 dBm/Hz
gap: 3 dB

links:
  - name: link
    count: 16
    length: { uniform: [10 m, 80 m] }

sweep:
  links.link.count: [8, 16, 24]
  # The plain sum switches weak links off. Proportional fairness serves them all, for a little of the total.
  goal: [weighted-sum, proportional-fair]

scenarios: 50
algorithms: [fipdb, iwf, flat]
