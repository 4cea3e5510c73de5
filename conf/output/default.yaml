frames: 20 # about this many fields are written, spread over the loading and the crack's growth
report: true
checkpoint_interval: 5min
wall_time_limit: null
