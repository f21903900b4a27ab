package dag

// FanOut tells the engine how far into a law's tail a job reaches: it waits for a task at every node.
func (s *system) FanOut() (tasks, spare float64) { return float64(len(s.graph)), 0 }
