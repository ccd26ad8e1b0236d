# yaml-language-server: $schema=../schemas/study.schema.json
# Upstream, the modems near the cabinet drown those far from it. There are 100 lines on 1184 tones.
version: 2
name: VDSL2 upstream, near and far
profile: vdsl2-17a
direction: up
cable: 26awg
upbo: { us1: { a: 47.3, b: 21.14 }, us2: { a: 54, b: 16.29 } }

lines:
  - name: near
    count: 50
    length: { uniform: [100 m, 400 m] }
  - name: far
    count: 50
    length: { uniform: [500 m, 900 m] }
    weight: 3

scenarios: 4
algorithms: [fipdb, back-off, iwf, flat]
