# yaml-language-server: $schema=../schemas/study.schema.json
# Under the usual UPBO, many far lines miss the upstream rate that they are sold. Near lines have rate to spare for them.
version: 2
name: Long VDSL2 lines, upstream
profile: vdsl2-17a
direction: up
cable: 0.4 mm
upbo: { us1: { a: 47.3, b: 21.14 }, us2: { a: 54, b: 16.29 } }

lines:
  - { name: Near, count: 16, length: { uniform: [100 m, 500 m] }, min-rate: 10 Mbit/s }
  - { name: Far, count: 8, length: { uniform: [700 m, 1 km] }, min-rate: 7 Mbit/s }

scenarios: 50
