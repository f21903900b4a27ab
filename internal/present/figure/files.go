package figure

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/forksweep/forksweep/internal/base/atomicfile"
)

// Folder holds the figures of a run directory.
const Folder = "figures"

// Formats are the extensions of a saved figure's files.
var Formats = []string{"svg", "pdf", "png"}

const unnamed = "figure"

var (
	unsafeInName = regexp.MustCompile(`[^a-z0-9_]+`)
	// Windows keeps these for devices, whatever the extension.
	deviceName = regexp.MustCompile(`^(con|prn|aux|nul|com[0-9]|lpt[0-9])$`)
)

// FileName turns any text into a short name that is safe on every file system, in a URL and in
// LaTeX's \includegraphics.
func FileName(text string) string {
	name := strings.Trim(unsafeInName.ReplaceAllString(strings.ToLower(text), "-"), "-")
	name = strings.TrimRight(name[:min(len(name), 80)], "-")
	switch {
	case name == "":
		return unnamed
	case deviceName.MatchString(name):
		return name + "-" + unnamed
	}
	return name
}

// Save writes the figures into dir's Folder, in all Formats. It then removes the files that an
// earlier Save wrote and this one did not, unless they were changed since. Other files are left alone.
func Save(dir string, figures []Figure) error {
	folder, ledgerPath := filepath.Join(dir, Folder), filepath.Join(dir, ".state", "figures.json")
	for _, needed := range []string{folder, filepath.Dir(ledgerPath)} {
		if err := os.MkdirAll(needed, 0o777); err != nil {
			return err
		}
	}
	written := map[string]string{}
	for _, f := range figures {
		if f.Chart == nil {
			continue
		}
		drawing := f.Chart.Wide()
		for i, encode := range []func() ([]byte, error){drawing.SVG, drawing.PDF, drawing.PNG} {
			name := f.Name + "." + Formats[i]
			data, err := encode()
			if err == nil {
				err = atomicfile.Write(filepath.Join(folder, name), data)
			}
			if err != nil {
				return fmt.Errorf("figure %s: %w", name, err)
			}
			written[name] = checksum(data)
		}
	}
	if err := removeStale(folder, ledgerPath, written); err != nil {
		return err
	}
	ledger, err := json.Marshal(written)
	if err != nil {
		return err
	}
	return atomicfile.Write(ledgerPath, ledger)
}

func removeStale(folder, ledgerPath string, current map[string]string) error {
	var earlier map[string]string
	if ledger, err := os.ReadFile(ledgerPath); err != nil || json.Unmarshal(ledger, &earlier) != nil {
		return nil // without a ledger, no file is known to be ours
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(folder, entry.Name())
		if earlier[name] == "" || current[name] != "" {
			continue
		}
		if data, err := os.ReadFile(path); err == nil && checksum(data) == earlier[name] {
			if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return nil
}

func checksum(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }
