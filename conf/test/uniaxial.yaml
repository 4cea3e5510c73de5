mode: uniaxial
rate: 0.05 # of stretch, per second
max_stretch: 2.5
hold_time: 0 # at max_stretch
unload: false # back to a stretch of 1, at the same rate
steps: 600
