# yaml-language-server: $schema=../scenario.schema.json
# For any waveform: there is no carrier, so the recording or --sample-rate gives the rate.
#   latetap filter examples/recording.yaml -i in.cf32 --sample-rate 20e6 -o out.cf32
users:
  - profile: EVA
    dopplerHz: 30
