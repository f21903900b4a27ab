# Kumar and Shorey (1993), Table I. Jobs that fork again with chance p: simulation against eq. 27.
name: kumar-shorey-1993/table-1
model: multicomputer
params:
  tasks: poisson(mean=servers)
  policy: random-task
points:
  - {servers: 4, feedback: 0.3, arrival_rate: 0.2}
  - {servers: 4, feedback: 0.3, arrival_rate: 0.5}
  - {servers: 4, feedback: 0.3, arrival_rate: 0.6}
  - {servers: 4, feedback: 0.5, arrival_rate: 0.2}
  - {servers: 4, feedback: 0.7, arrival_rate: 0.23}
  - {servers: 4, feedback: 0.9, arrival_rate: 0.05}
  - {servers: 5, feedback: 0.3, arrival_rate: 0.2}
  - {servers: 5, feedback: 0.3, arrival_rate: 0.5}
  - {servers: 5, feedback: 0.3, arrival_rate: 0.6}
  - {servers: 7, feedback: 0.3, arrival_rate: 0.2}
  - {servers: 7, feedback: 0.3, arrival_rate: 0.5}
  - {servers: 7, feedback: 0.3, arrival_rate: 0.6}
plots:
  - title: Repeated forks, simulation and eq. 27
    x: load
    y: response_mean
    color: feedback
    facet: servers
    methods: [simulation, kumar-shorey]
