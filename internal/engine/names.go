package engine

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"

	"github.com/forksweep/forksweep/model"
)

// MetricNames lists a plan's metrics in the order in which a Block holds them.
func MetricNames(plan model.Plan) []string {
	names := make([]string, len(plan.Metrics))
	for i, metric := range plan.Metrics {
		names[i] = metric.Name
	}
	return names
}

// NamesHash identifies the names and order of a plan's metrics and controls. Blocks are sent
// without names, so a worker must have the same hash as the coordinator.
func NamesHash(plan model.Plan) string {
	content := make([]byte, 0, 512)
	for _, names := range [][]string{MetricNames(plan), plan.Controls} {
		for _, name := range names {
			content = append(binary.AppendUvarint(content, uint64(len(name))+1), name...)
		}
		content = append(content, 0)
	}
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:6])
}

// checkNames compares a worker's plan with the coordinator's NamesHash. Older coordinators send none.
func checkNames(modelName string, plan model.Plan, hash string) error {
	if hash == "" || hash == NamesHash(plan) {
		return nil
	}
	return fmt.Errorf("model %s has the metrics %v and controls %v on this worker, and other names or another order on the coordinator: raise its Version after such a change, and run one build everywhere",
		modelName, MetricNames(plan), plan.Controls)
}
