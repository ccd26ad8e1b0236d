version: 1
name: Every key of a study file
profile: adsl
tones: 100-107
noise: { normal: { mean: -135 dBm/Hz, deviation: 3 dB }, max: -130 dBm/Hz }
crosstalk: { spread: { choice: [3 dB, 6 dB], weights: [1, 2] } }
lines:
  - name: CO
    length: { log-normal: { mean: 3 km, deviation: 500 m }, min: 2 km }
    min-rate: 100 kbit/s
  - name: RT
    count: { uniform: [1, 2] }
    offset: { uniform: [1 km, 2 km], shared: true }
    length: { uniform: [500 m, 1 km] }
sweep:
  crosstalk.mean: [-6 dB, 0 dB]
scenarios: 2
algorithms: [fipdb, flat]
goal: weighted-sum
effort: fast
budget-mode: at-most
whole-bits: false
approximations: 2
max-rounds: 500
tolerance: 1e-5
granularity-db: 10
init: random
equalize: false
