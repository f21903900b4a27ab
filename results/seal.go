package results

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/forksweep/forksweep/internal/base/atomicfile"
	"github.com/forksweep/forksweep/internal/rundir"
)

// The seal is a hash of the summary and of the inputs that it was made from. If it matches, a finished
// sweep need not rewrite its summary, which takes most of the time of a large rerun.
func (s *Store) sealPath() string { return filepath.Join(s.dir, rundir.State, "seal") }

func (s *Store) seal(source []byte) (string, error) {
	f, err := os.Open(filepath.Join(s.dir, rundir.Summary))
	if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	hash.Write(source)
	_, err = io.Copy(hash, f)
	return fmt.Sprintf("%x\n", hash.Sum(nil)), err
}

// Seal records that the summary is the final one of a source.
func (s *Store) Seal(source []byte) error {
	seal, err := s.seal(source)
	if err != nil {
		return err
	}
	return atomicfile.Write(s.sealPath(), []byte(seal))
}

// Sealed reports whether the summary is still the one that was sealed for this source.
func (s *Store) Sealed(source []byte) bool {
	recorded, err := os.ReadFile(s.sealPath())
	if err != nil {
		return false
	}
	seal, err := s.seal(source)
	return err == nil && seal == string(recorded)
}
