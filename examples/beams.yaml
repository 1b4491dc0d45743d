# yaml-language-server: $schema=../scenario.schema.json
# Four users at their own azimuths send on the same columns, and a panel of 16 elements tells them apart.
#   latetap run examples/beams.yaml
carrier: { preset: nr-10-30, frequencyHz: 3.5e9 }
direction: uplink
accuracyDb: 60
snrDb: 10
baseArray: { columns: 8, slantsDeg: [45, -45], element: tr38901, downtiltDeg: 6 }
userArray: { bearingDeg: 180 }
users:
  - { count: 4, profile: CDL-C, delaySpreadNs: 300, speedKmh: 3, azimuthDeg: -30, azimuthStepDeg: 30 }
