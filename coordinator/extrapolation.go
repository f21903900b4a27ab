package coordinator

import "github.com/forksweep/forksweep/internal/engine"

// workByMethod returns the work of one method at a point, or nil.
func (s *sweep) workByMethod(p *point, method engine.Method) *work {
	for _, i := range s.workOf(p) {
		if s.work[i].method == method {
			return &s.work[i]
		}
	}
	return nil
}

// checkExtrapolation is called as an extrapolation or its check finishes. Once both have, it sets
// the extrapolation's final statuses.
func (s *sweep) checkExtrapolation(finished *work) {
	if finished.method == engine.ExtrapolationCheck {
		finished.state &^= imprecise | unstable // it has no rows to bear these
	}
	p := &s.points[finished.point]
	limit, check := s.workByMethod(p, engine.Extrapolation), s.workByMethod(p, engine.ExtrapolationCheck)
	if limit == nil || check == nil || (limit.state|check.state)&unfinished != 0 {
		return
	}
	// The survey has built this system, so building it again cannot fail.
	system, _ := s.values.params(int(finished.point)).System()
	engine.CheckExtrapolation(limit.findings, check.findings, system, s.limitGoal.Confidence)
	for _, f := range limit.findings {
		limit.state |= stateOfStatus[f.Status]
	}
}

// awaitCheck keeps the extrapolated rows among findings from being ok before their check has finished.
func awaitCheck(findings []sourced, check *work) {
	for i := range findings {
		if f := &findings[i]; check.state&unfinished != 0 && f.work.method == engine.Extrapolation && f.Status == engine.OK {
			f.Status, f.Note = engine.Pending, "not yet tested for whether it has settled"
		}
	}
}
