"""The fork-join queue as a Python user would simulate it.

usage: baselines.py numpy|simpy SERVERS LOAD JOBS
Prints the CPU seconds of the simulation alone, and the mean response time.
"""

import random
import sys
import time


def with_numpy(np, servers, load, jobs):
    """Lindley's recursion as a running minimum, in pieces that fit the cache."""
    rng = np.random.default_rng(1)
    last = np.zeros(servers)
    total = 0.0
    for start in range(0, jobs, 16384):
        n = min(16384, jobs - start)
        gaps = rng.exponential(1 / load, n)
        response = np.zeros(n)
        for i in range(servers):
            service = rng.standard_exponential(n)
            walk = np.cumsum(service - gaps)
            sojourn = walk + np.maximum(last[i], np.maximum.accumulate(service - walk))
            last[i] = sojourn[-1]
            np.maximum(response, sojourn, out=response)
        total += response.sum()
    return total / jobs


def with_simpy(simpy, servers, load, jobs):
    rng = random.Random(1)
    env = simpy.Environment()
    queues = [simpy.Resource(env) for _ in range(servers)]
    total = 0.0

    def task(queue):
        with queue.request() as turn:
            yield turn
            yield env.timeout(rng.expovariate(1))

    def job():
        nonlocal total
        arrived = env.now
        yield env.all_of([env.process(task(queue)) for queue in queues])
        total += env.now - arrived

    def arrivals():
        for _ in range(jobs):
            yield env.timeout(rng.expovariate(load))
            env.process(job())

    env.process(arrivals())
    env.run()
    return total / jobs


if __name__ == "__main__":
    library, servers, load, jobs = sys.argv[1:]
    simulate = {"numpy": with_numpy, "simpy": with_simpy}[library]
    module = __import__(library)
    started = time.process_time()
    mean = simulate(module, int(servers), float(load), int(jobs))
    print(time.process_time() - started, mean)
