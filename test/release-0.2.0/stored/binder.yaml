version: 2
name: Two lines
profile: adsl2+
tones: 100-115
margin: 5 dB
lines:
  - { name: CO, length: 4.5 km, taps: [{ length: 50 m }], min-rate: 0.15 Mbit/s }
  - { name: Süd, offset: 2 km, length: 1 km, weight: 0.5 }
