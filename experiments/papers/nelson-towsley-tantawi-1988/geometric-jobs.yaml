# Nelson, Towsley and Tantawi (1988), eq. 8. Jobs of a geometric number of tasks, for the claims beside Fig.
# 3.
name: nelson-towsley-tantawi-1988/geometric-jobs
model: multicomputer
params:
  tasks: geometric(mean=servers, min=1)
  policy: central-task
points:
  - {servers: 4, arrival_rate: 0.5}
  - {servers: 8, arrival_rate: 0.3}
compute: [theory]
