name: Left unfinished
profile: adsl
tones: 60-67
noise: { normal: { mean: -137 dBm/Hz, deviation: 2 dB } }
lines:
  - name: CO
    length: { uniform: [3 km, 4 km] }
  - name: RT
    offset: 2 km
    length: { log-normal: { mean: 1 km, deviation: 200 m } }
scenarios: 8
algorithms: [fipdb, flat]
