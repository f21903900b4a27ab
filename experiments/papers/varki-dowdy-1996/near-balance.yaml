# Varki and Dowdy (1996), section 4. Siblings that are 1% slower than the serial stage, for a claim beside
# Table 2.
name: varki-dowdy-1996/near-balance
model: closed
params:
  stages: [[1], [0.99, 0.99]]
  population: 3
compute: [theory]
