# Upstream G.fast without vectoring, from four floors to a unit in the basement.
version: 2
name: G.fast building
profile: gfast-106a
direction: up
cable: b05a
upbo: { us1: { a: 80.95, b: 2.24 } }
lines:
  - { name: Floor 1, count: 2, length: 30 m }
  - { name: Floor 4, count: 2, length: 70 m }
  - { name: Floor 8, count: 2, length: 120 m, weight: 1.5 }
  - { name: Annex, count: 2, length: 200 m, weight: 2 }
