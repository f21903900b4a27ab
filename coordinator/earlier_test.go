package coordinator

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/rundir"
	"github.com/hashicorp/go-hclog"
)

// The two models stand for two builds, of which the later one doubts its estimate.
func TestASummaryThatALaterBuildChangesIsKept(t *testing.T) {
	dir, earlier := t.TempDir(), "summary-earlier-1.parquet"
	runWith := func(note string) (log string, kept []byte) {
		var said bytes.Buffer
		build := newShop()
		build.plan.Metrics[0].Note = note
		os.Remove(filepath.Join(dir, rundir.State, "seal")) // it names the build
		sweep := build.sweep(dir)
		sweep.Experiment.Jobs = 1000 // enough to be ok
		must(Run(t.Context(), Options{Logger: hclog.New(&hclog.LoggerOptions{Output: &said})}, sweep))
		kept, _ = os.ReadFile(filepath.Join(dir, earlier))
		return said.String(), kept
	}
	runWith("")
	if log, kept := runWith(""); kept != nil || strings.Contains(log, earlier) {
		t.Errorf("an unchanged summary was kept:\n%s", log)
	}
	before := summaryBytes(dir)
	if log, kept := runWith("a doubt"); !bytes.Equal(kept, before) || !strings.Contains(log, earlier) {
		t.Errorf("the changed summary was not kept, or not named:\n%s", log)
	}
}
