version: 2
profile: adsl
tones: 100-115
dpbo: on
scenarios: 4
algorithms: [fipdb, back-off, flat]
sweep: { margin: [3 dB, 6 dB] }
lines:
  - { name: CO, length: { uniform: [3 km, 4 km] }, min-rate: 0.2 Mbit/s }
  - { name: RT, offset: 1.5 km, length: 1 km }
