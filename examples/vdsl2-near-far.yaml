# yaml-language-server: $schema=../schemas/study.schema.json
# Upstream, the modems near the cabinet drown those far from it. There are 100 lines on 1184 tones.
version: 2
name: VDSL2 upstream, near and far
profile: vdsl2-17a
direction: up
cable: 26awg
upbo: { us1: { a: 65.65, b: 16.54 }, us2: { a: 80.93, b: 9.02 } } # chosen by fipdb back-off
back-off-binds: false # every line in the cable is listed, and the study asks what masks could do in its place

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
