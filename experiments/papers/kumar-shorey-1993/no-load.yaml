# Kumar and Shorey (1993), section IV-D. The lower bounds as the load tends to 0, for the claims about Figs 10
# and 11.
name: kumar-shorey-1993/no-load
model: multicomputer
params:
  tasks: geometric(mean=servers, min=0)
  policy: random-task
  load: 1e-9
grid:
  servers: [4, 7, 256, 512]
compute: [theory]
