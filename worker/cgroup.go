package worker

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// UsableCPUs is how many CPUs this process can keep busy, given its affinity mask, its cgroup's
// quota and GOMAXPROCS.
func UsableCPUs() int {
	// GOMAXPROCS follows the quota too, but never lowers itself below two for it.
	quota := readCgroups(os.DirFS("/")).cpuQuota()
	return int(min(float64(runtime.NumCPU()), float64(runtime.GOMAXPROCS(0)), math.Ceil(quota)))
}

// cgroups reads the limits that Linux sets on this process. Elsewhere it finds none.
type cgroups struct {
	root       fs.FS
	membership string
}

func readCgroups(root fs.FS) cgroups {
	text, _ := fs.ReadFile(root, "proc/self/cgroup")
	return cgroups{root, string(text)}
}

// cpuQuota is in CPUs, and +Inf if there is none.
func (c cgroups) cpuQuota() float64 {
	quota := math.Inf(1)
	for _, folder := range c.folders("cpu") {
		share := c.numbers(folder, "cpu.max")
		if len(share) == 0 {
			share = append(c.numbers(folder, "cpu.cfs_quota_us"), c.numbers(folder, "cpu.cfs_period_us")...)
		}
		if len(share) == 2 {
			quota = min(quota, share[0]/share[1])
		}
	}
	return quota
}

// memoryLimit is in bytes, and +Inf or enormous if there is none.
func (c cgroups) memoryLimit() float64 {
	limit := math.Inf(1)
	for _, folder := range c.folders("memory") {
		for _, bytes := range append(c.numbers(folder, "memory.max"), c.numbers(folder, "memory.limit_in_bytes")...) {
			limit = min(limit, bytes)
		}
	}
	return limit
}

// folders lists the process's group and those above it, whose limits hold too, in cgroup v1 and v2.
func (c cgroups) folders(controller string) []string {
	var folders []string
	for line := range strings.Lines(c.membership) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 {
			continue
		}
		mount := "sys/fs/cgroup"
		if fields[1] != "" {
			if !slices.Contains(strings.Split(fields[1], ","), controller) {
				continue
			}
			mount = path.Join(mount, controller)
		}
		for group := path.Clean("/" + fields[2]); group != "/"; group = path.Dir(group) {
			folders = append(folders, path.Join(mount, group))
		}
		folders = append(folders, mount)
	}
	return folders
}

// numbers reads a file's positive numbers, which leaves out "max" and -1.
func (c cgroups) numbers(folder, file string) []float64 {
	text, _ := fs.ReadFile(c.root, path.Join(folder, file))
	var numbers []float64
	for _, field := range strings.Fields(string(text)) {
		if number, err := strconv.ParseFloat(field, 64); err == nil && number > 0 {
			numbers = append(numbers, number)
		}
	}
	return numbers
}
