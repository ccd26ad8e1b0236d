# yaml-language-server: $schema=../schemas/study.schema.json
# A remote terminal's strong signals drown the weak ones from the central office that pass it in the same cable.
# Every line is promised a rate. Once those are met, the sum of all rates is maximised.
version: 2
name: ADSL with a remote terminal
profile: adsl
direction: down
cable: 24awg
noise: { normal: { mean: -138 dBm/Hz, deviation: 2 dB } }
crosstalk: { mean: -3 dB, spread: 5 dB }
dpbo: { esel: 74%, mus: -71.5 dBm/Hz, fmax: 948.75 kHz } # chosen by fipdb back-off
back-off-binds: false # every line in the cable is listed, and the study asks what masks could do in its place

lines:
  - name: CO
    count: 4
    length: { uniform: [2.5 km, 5 km] }
    min-rate: 1.5 Mbit/s
  - name: RT
    count: 4
    offset: { uniform: [1.5 km, 3 km], shared: true } # one cabinet serves all four
    length: { uniform: [500 m, 3 km] }
    min-rate: 4 Mbit/s

scenarios: 1000
algorithms: [fipdb, back-off, iwf, flat]
