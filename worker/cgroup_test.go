package worker

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestCgroupLimits(t *testing.T) {
	none := math.Inf(1)
	for name, c := range map[string]struct {
		membership   string
		files        map[string]string
		cpus, memory float64
	}{
		"not Linux": {"", nil, none, none},
		"v2, free":  {"0::/\n", map[string]string{"cpu.max": "max 100000\n", "memory.max": "max\n"}, none, none},
		"v2, container": {"0::/\n",
			map[string]string{"cpu.max": "50000 100000\n", "memory.max": "1000\n"}, 0.5, 1000},
		"v2, a parent is stricter": {"0::/job/step\n",
			map[string]string{"job/cpu.max": "300000 100000", "job/step/cpu.max": "800000 100000", "job/memory.max": "70"}, 3, 70},
		"v1, container": {"4:memory:/docker/a\n3:cpuset:/\n2:cpu,cpuacct:/docker/a\n",
			map[string]string{"cpu/cpu.cfs_quota_us": "150000", "cpu/cpu.cfs_period_us": "100000", "memory/memory.limit_in_bytes": "9"}, 1.5, 9},
		"v1, free": {"2:cpu,cpuacct:/\n",
			map[string]string{"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, none, none},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.membership)}}
		for path, text := range c.files {
			root["sys/fs/cgroup/"+path] = &fstest.MapFile{Data: []byte(text)}
		}
		if groups := readCgroups(root); groups.cpuQuota() != c.cpus || groups.memoryLimit() != c.memory {
			t.Errorf("%s: got %v CPUs and %v bytes, want %v and %v", name, groups.cpuQuota(), groups.memoryLimit(), c.cpus, c.memory)
		}
	}
}
