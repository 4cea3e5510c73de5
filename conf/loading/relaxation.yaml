# The grip is moved and then held.
kind: relaxation
rate: 400mm/min
displacement: 20
duration: 40 # ramp included
direction: y
