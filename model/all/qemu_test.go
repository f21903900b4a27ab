//go:build qemu

package all

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestSameBitsUnderQEMU(t *testing.T) {
	for _, machine := range []struct {
		arch, emulator, cpu, path string
		points                    int
	}{
		{"arm64", "qemu-aarch64", "cortex-a72", "portable", 12},
		// These show that each path is chosen by itself, and uses nothing that its CPU lacks.
		{"amd64", "qemu-x86_64", "Haswell", "avx2", 2},
		{"amd64", "qemu-x86_64", "Nehalem", "portable", 1},
	} {
		t.Run(machine.cpu, func(t *testing.T) {
			if _, err := exec.LookPath(machine.emulator); err != nil {
				t.Skipf("%s is missing: install qemu-user", machine.emulator)
			}
			emulated := func(pkg string, args ...string) *exec.Cmd {
				binary := filepath.Join(t.TempDir(), "test")
				build := exec.CommandContext(t.Context(), "go", "test", "-c", "-o", binary, pkg)
				build.Env = append(os.Environ(), "GOOS=linux", "GOARCH="+machine.arch)
				if output, err := build.CombinedOutput(); err != nil {
					t.Fatalf("%s: %v\n%s", build, err, output)
				}
				cmd := exec.CommandContext(t.Context(), machine.emulator, append([]string{"-cpu", machine.cpu, binary}, args...)...)
				cmd.Dir, cmd.Env = pkg, append(os.Environ(), "FORKSWEEP_KERNEL=")
				return cmd
			}
			if output, err := emulated("../../dist", "-test.run=^TestGoldenStreams$").CombinedOutput(); err != nil {
				t.Errorf("the streams differ: %v\n%s", err, output)
			}
			sameBits(t, emulated("."), machine.path, machine.points)
		})
	}
}
