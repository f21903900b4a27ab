# Nelson, Towsley and Tantawi (1988), section V-D. An overhead of H = 1, for a claim beside Fig. 11.
name: nelson-towsley-tantawi-1988/heavy-overhead
model: multicomputer
params:
  servers: 8
  policy: central-task
  service: exponential(mean=1/tasks + 1)
grid:
  arrival_rate: [0.01, 0.5, 1, 2, 3]
  tasks: {from: 1, to: 8, step: 1}
compute: [theory]
