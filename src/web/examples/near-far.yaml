# A short line from a remote terminal drowns a long one from the central office.
version: 2
name: Near and far ADSL
profile: adsl
crosstalk: worst-case
dpbo: { esel: 60 dB, mus: -84 dBm/Hz, fmax: 780.5625 kHz }
lines:
  - { name: CO, length: 5 km, weight: 4 }
  - { name: RT, offset: 4 km, length: 3 km }
