package all

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
)

var fingerprintFile = flag.String("fingerprints", "", "file for TestWriteFingerprints")

func fingerprints(t *testing.T, points int) (lines []string) {
	t.Helper()
	for _, m := range Models() {
		suite := modeltest.Suite{Seed: 1, Points: points, Values: values[m.Describe().Name]}
		some, err := suite.Fingerprints(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, some...)
	}
	return lines
}

// TestWriteFingerprints is the other process of sameBits.
func TestWriteFingerprints(t *testing.T) {
	if *fingerprintFile == "" {
		t.Skip("only run by other tests")
	}
	lines := append([]string{kernel.Name()}, fingerprints(t, *points)...)
	if err := os.WriteFile(*fingerprintFile, []byte(strings.Join(lines, "\n")), 0o644); err != nil {
		t.Fatal(err)
	}
}

// sameBits runs a build of these tests, which must take a kernel path and agree with this
// process at so many points of each model.
func sameBits(t *testing.T, cmd *exec.Cmd, path string, points int) {
	t.Helper()
	want := fingerprints(t, points)
	file := filepath.Join(t.TempDir(), "fingerprints")
	cmd.Args = append(cmd.Args, "-test.run=^TestWriteFingerprints$", "-fingerprints="+file, "-points="+strconv.Itoa(points))
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	written, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(written), "\n")
	if lines[0] != path || len(lines) != 1+len(want) {
		t.Fatalf("got %d fingerprints on the %s path, want %d on %s", len(lines)-1, lines[0], len(want), path)
	}
	for i, got := range lines[1:] {
		if got != want[i] {
			t.Errorf("got  %s\nwant %s", got, want[i])
		}
	}
	t.Logf("compared %d simulations", len(want))
}

func TestSameBitsOnEveryKernelPath(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	points := 8
	if testing.Short() {
		points = 1
	}
	for _, path := range []string{"portable", "avx2", "avx512"} {
		if path == kernel.Name() {
			continue
		}
		t.Run(path, func(t *testing.T) {
			if !kernel.Supports(path) {
				t.Skipf("this CPU cannot run the %s path, so it is not tested", path)
			}
			cmd := exec.CommandContext(t.Context(), self)
			cmd.Env = append(os.Environ(), "FORKSWEEP_KERNEL="+path)
			sameBits(t, cmd, path, points)
		})
	}
}
