# yaml-language-server: $schema=../schemas/study.schema.json
# Two operators share a building's cable. Each cancels the crosstalk among its own lines, but not the other's.
# The study asks what they could gain together. To see what one can gain alone, give its lines `ours: true`.
version: 2
name: G.fast with two operators
profile: gfast-106a
direction: down
cable: b05a
crosstalk: { mean: -10 dB, spread: 6 dB }
cancellation: 30 dB

lines:
  - name: Basement
    count: 4
    offset: 100 m
    length: { uniform: [20 m, 100 m] }
    vectoring-group: basement
  - name: Street
    count: { uniform: [2, 6] }
    length: { log-normal: { mean: 180 m, deviation: 40 m }, min: 120 m, max: 300 m }
    vectoring-group: street

sweep:
  cancellation: [0 dB, 15 dB, 30 dB]

scenarios: 20
algorithms: [fipdb, back-off, iwf, flat] # G.fast has no DPBO, so back-off is just what its modems send
