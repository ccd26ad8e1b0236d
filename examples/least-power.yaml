# yaml-language-server: $schema=../schemas/study.schema.json
# A cabinet's lines send at full power, though each is sold far less than it could carry. How little keeps every promise?
version: 2
name: VDSL2 at the least power
profile: vdsl2-17a
cable: 0.4 mm
dpbo: on
goal: least-power

lines:
  - { name: Office, count: 4, offset: 1.5 km, length: { uniform: [100 m, 400 m] }, min-rate: 50 Mbit/s }
  - { name: Home, count: 12, offset: 1.5 km, length: { uniform: [200 m, 700 m] }, min-rate: 40 Mbit/s }
  - { name: Farm, count: 4, offset: 1.5 km, length: { uniform: [700 m, 1 km] }, min-rate: 25 Mbit/s }

scenarios: 20
