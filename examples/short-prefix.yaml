# yaml-language-server: $schema=../scenario.schema.json
# A 2 x 2 link whose cyclic prefix is a third of LTE's, with errors 80 dB below the signal.
#   latetap info examples/short-prefix.yaml
carrier: { preset: lte-5, cyclicPrefix: 12 }
antennas: { tx: 2, rx: 2 }
accuracyDb: 80
snrDb: 35
users:
  - profile: ETU
    dopplerHz: 70
