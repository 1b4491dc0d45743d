# yaml-language-server: $schema=../scenario.schema.json
# A 20 MHz LTE cell of 100 users in hilly terrain, where echoes outlast the cyclic prefix.
#   latetap run examples/cell.yaml
carrier: lte-20
accuracyDb: 60
snrDb: 20
users:
  - count: 100
    allocation: split
    profile: COST259-HTx
    dopplerHz: 70
