package workload

// FanOut tells the engine how far into a law's tail a job reaches: it waits for so many tasks on average.
func (j Jobs) FanOut() (tasks, spare float64) { return j.Size().Mean, 0 }
