# A printed elastomer, fitted to two strips of V. Slesarenko's (2019): see docs/validation.md. It holds in tension,
# at their unknown rate. nu and the hydrostatic strength are assumed.
equilibrium: {mu: [-26.458, 0.046937], alpha: [-0.01, 3.4782], nu: 0.499}
branches: []
toughness: {gc: 0.4174}
strength: {tension: 0.3928, hydrostatic: 1.1784}
length_scale: 0.15mm
fitted_on: {stretch: [1, 2.006]}
assumed: {nu: 0.499}
