package results

import (
	"fmt"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
)

// VisitBlocks passes on, in no order, the blocks that earlier runs stored of some work, each with
// the names of its metrics and the measured jobs of a replication. It needs no model.
func (s *Store) VisitBlocks(work param.ID, visit func(block *engine.Block, metrics []string, jobs int64)) error {
	for _, number := range s.blocks.index[work] {
		decoded, err := s.decodePart(number)
		if err != nil {
			return fmt.Errorf("read %s: %w", s.blocks.parts[number].path, err)
		}
		for _, block := range decoded.blocks[work] {
			visit(block.Block, block.metrics, block.jobs)
		}
	}
	return nil
}
