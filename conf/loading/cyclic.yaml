kind: cyclic
rate: 200mm/min
max_displacement: 20
min_displacement: 5
cycles: 3
direction: y
