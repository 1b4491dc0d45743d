# yaml-language-server: $schema=../scenario.schema.json
# A delay profile from a CSV file beside this one. Noise stands in for what the narrow band drops.
#   latetap run examples/measured.yaml
carrier: lte-10
band: 4
residual: noise
snrDb: 30
users:
  - count: 10
    allocation: split
    profile: valley.csv
    dopplerHz: 30
