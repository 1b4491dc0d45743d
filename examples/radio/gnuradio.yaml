# One direction, from a GNU Radio ZMQ REP Sink to a ZMQ REQ Source.
sampleRateHz: 2e6
base: { from: "tcp://127.0.0.1:2000" }
radios:
  - { to: "tcp://127.0.0.1:2101" }
downlink: { snrDb: 30, users: [{ profile: EVA, dopplerHz: 70 }] }
