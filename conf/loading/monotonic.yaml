kind: monotonic
rate: 75mm/min
max_displacement: 150
direction: y
