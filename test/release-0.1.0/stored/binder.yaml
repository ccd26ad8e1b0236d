name: Two lines
profile: adsl
tones: 60-67
lines:
  - name: CO
    length: 4 km
    min-rate: 100 kbit/s
  - name: RT
    offset: 2 km
    length: 1 km
