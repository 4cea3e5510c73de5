# A dead load on the grip, ramped and then held.
kind: creep
force: 71
ramp_time: 2
duration: 40 # ramp included
direction: y
