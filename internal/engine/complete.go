package engine

import "context"

// Complete runs a study to its goal on this goroutine, round by round as a coordinator would, and
// returns the final findings and the blocks behind them. Tests and benchmarks of models use it.
func (s *Study) Complete(ctx context.Context, judge *Judge) ([]Finding, []*Block, error) {
	var blocks []*Block
	verdict := judge.Open()
	for verdict.Next > 0 {
		for len(blocks) < verdict.Next {
			block, err := s.Run(ctx, len(blocks))
			if err != nil {
				return nil, nil, err
			}
			blocks = append(blocks, block)
		}
		verdict = judge.Decide(blocks)
	}
	return verdict.Findings, blocks, nil
}

// Judge returns the judge of this study under a goal.
func (s *Study) Judge(method Method, goal *Goal) *Judge {
	return &Judge{Method: method, Plan: s.Plan, Schedule: s.Schedule, Goal: goal}
}
