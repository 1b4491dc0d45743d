# yaml-language-server: $schema=../scenario.schema.json
# A 2 x 2 link whose cyclic prefix is a third of LTE's, with every bit of the interference kept.
#   latetap info examples/short-prefix.yaml
carrier: { preset: lte-5, cyclicPrefix: 12 }
antennas: { tx: 2, rx: 2 }
band: full
ici: true
snrDb: 35
users:
  - profile: ETU
    dopplerHz: 70
