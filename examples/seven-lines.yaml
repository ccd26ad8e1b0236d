# yaml-language-server: $schema=../schemas/binder.schema.json
# Downstream ADSL from a central office and two remote terminals. It stands in for the F-IPDB paper's Fig. 1.
version: 1
name: Seven ADSL lines
profile: adsl
direction: down
cable: 24awg
gap: 12.9 dB
noise: -140 dBm/Hz
max-bits-per-tone: off # as in the paper; without this key, the profile's 15

lines:
  - { name: CO 1, length: 5 km }
  - { name: CO 2, length: 4 km }
  - { name: RT1 1, offset: 500 m, length: 3.5 km }
  - { name: RT1 2, offset: 500 m, length: 3 km }
  - { name: RT2 1, offset: 3 km, length: 3 km }
  - { name: RT2 2, offset: 3 km, length: 2.5 km }
  - { name: RT2 3, offset: 3 km, length: 3 km }
