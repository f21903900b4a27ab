package mirror

// FanOut tells the engine how far into a law's tail a job reaches: a forked one waits for two tasks.
func (s *system) FanOut() (tasks, spare float64) { return 2 - s.regularShare, 0 }
