# yaml-language-server: $schema=../schemas/binder.schema.json
# A cabinet's VDSL2 lines share their cable with ADSL2+ lines from the exchange, in both directions.
version: 2
name: A street with a cabinet
profile: vdsl2-17a
direction: both
cable: 0.5 mm
notches: amateur
# Chosen by fipdb back-off:
dpbo: { esel: 30 dB, mus: -81.5 dBm/Hz, fmax: 1272.1875 kHz }
upbo: { us1: { a: 77.77, b: 8.33 }, us2: { a: 80.23, b: 2.68 } }

lines:
  - { name: Exchange, count: 2, profile: adsl2+, length: 2.6 km, min-rate: { down: 8 Mbit/s } }
  - { name: Flats, count: 4, offset: 2 km, length: 200 m }
  - { name: Shop, offset: 2 km, length: 400 m, taps: [{ at: 380 m, length: 15 m }] }
  - name: Farm
    offset: 2 km
    sections: [{ length: 600 m }, { length: 300 m, cable: 0.4 mm }]
    min-rate: { down: 30 Mbit/s, up: 8 Mbit/s }
