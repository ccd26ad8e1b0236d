# Upstream, the modems close to the cabinet drown those far from it.
version: 2
name: VDSL2 upstream
profile: vdsl2-17a
direction: up
upbo: { us1: { a: 46.31, b: 23.27 }, us2: { a: 80.93, b: 8.91 } }
lines:
  - { name: A, count: 12, length: 200 m }
  - { name: B, count: 12, length: 400 m, weight: 1.5 }
  - { name: C, count: 12, length: 600 m, weight: 2 }
  - { name: D, count: 12, length: 900 m, weight: 4 }
