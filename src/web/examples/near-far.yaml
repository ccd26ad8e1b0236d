# A short line from a remote terminal drowns a long one from the central office.
version: 2
name: Near and far ADSL
profile: adsl
crosstalk: worst-case
dpbo: { esel: 70.5 dB, mus: -90 dBm/Hz, fmax: 1621.5 kHz }
lines:
  - { name: CO, length: 5 km, weight: 4 }
  - { name: RT, offset: 4 km, length: 3 km }
