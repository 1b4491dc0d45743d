# yaml-language-server: $schema=../scenario.schema.json
# An NR uplink into four antennas. Walkers are near; cars are farther, late and off frequency.
#   latetap run examples/nr-uplink.yaml
carrier: { preset: nr-20-30, frequencyHz: 3.5e9, phaseCompensation: true }
direction: uplink
antennas: { tx: 1, rx: 4 }
accuracyDb: 60
snrDb: 20
users:
  - id: walkers
    count: 6
    allocation: { start: 0, width: 48 }
    profile: TDL-A
    delaySpreadNs: 100
    speedKmh: 3
  - id: cars
    count: 6
    allocation: { start: 288, width: 48 }
    profile: TDLC300
    speedKmh: 100
    gainDb: -6
    delayNs: 500
    frequencyOffsetHz: 200
    correlation: medium
