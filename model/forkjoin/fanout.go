package forkjoin

// FanOut tells the engine how far into a law's tail a job reaches: it waits for all but spare of its tasks.
func (s *system) FanOut() (tasks, spare float64) {
	return float64(s.servers), float64(s.servers - s.need)
}
