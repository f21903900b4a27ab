// Package rundir names the files of a run directory, and keeps its live state: the lock and the
// progress. It may import internal/base and its own progress package.
package rundir

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/forksweep/forksweep/internal/base/atomicfile"
	"github.com/forksweep/forksweep/internal/rundir/progress"
)

// The names in a run directory.
const (
	Info         = "run.json"
	Experiment   = "experiment.yaml"
	Summary      = "summary.parquet"
	Replications = "replications"
	Report       = "report.html"
	// State is the folder for what is not part of the results.
	State = ".state"
)

// Access says which run directory to open, and how. As an internal type, it keeps results.OpenStore out
// of the public API.
type Access struct {
	Dir   string
	Write bool
}

func lockPath(dir string) string     { return filepath.Join(dir, State, "forksweep.lock") }
func progressPath(dir string) string { return filepath.Join(dir, State, "progress.json") }

// lockWait is long enough for Live, which takes the lock briefly, to release it.
const lockWait = 500 * time.Millisecond

// Lock makes dir and keeps other coordinators out of it. The system releases the lock when the
// process dies, so a killed run leaves nothing to clear.
func Lock(dir string) (unlock func() error, err error) {
	if err := os.MkdirAll(filepath.Join(dir, State), 0o777); err != nil {
		return nil, err
	}
	lock := flock.New(lockPath(dir), flock.SetPermissions(0o666))
	ctx, cancel := context.WithTimeout(context.Background(), lockWait)
	defer cancel()
	if _, err := lock.TryLockContext(ctx, lockWait/20); errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("%s is in use by another run: wait for it, stop it, or choose another folder with --out", dir)
	} else if err != nil {
		return nil, fmt.Errorf("lock %s: %w", lockPath(dir), err)
	}
	return lock.Unlock, nil
}

// Claimed reports whether a coordinator ever locked dir.
func Claimed(dir string) bool {
	_, err := os.Stat(lockPath(dir))
	return err == nil
}

// Live reports whether a coordinator holds dir now. It writes nothing.
func Live(dir string) bool {
	lock := flock.New(lockPath(dir), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}

// WriteProgress leaves a snapshot for the status command.
func WriteProgress(dir string, snapshot progress.Snapshot) error {
	text, err := json.Marshal(snapshot)
	if err != nil {
		return err
	}
	return atomicfile.Write(progressPath(dir), text)
}

// ReadProgress returns the last snapshot written.
func ReadProgress(dir string) (snapshot progress.Snapshot, err error) {
	text, err := os.ReadFile(progressPath(dir))
	if err == nil {
		err = json.Unmarshal(text, &snapshot)
	}
	return snapshot, err
}

// Temp is the folder for what a crash may leave behind. Each run empties it.
func Temp(dir string) string { return filepath.Join(dir, State, "tmp") }
