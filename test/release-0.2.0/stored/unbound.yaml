version: 2
profile: adsl
tones: 100-107
crosstalk: worst-case
dpbo: { esel: 10 dB }
lines:
  - { name: CO, length: { uniform: [3 km, 4 km] } }
  - { name: RT, offset: 2 km, length: 3.5 km, weight: 100 }
scenarios: 4
