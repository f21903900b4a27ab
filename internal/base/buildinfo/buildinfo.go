// Package buildinfo tells which build of forksweep this is. It imports only the standard library.
package buildinfo

import (
	"fmt"
	"os"
	"runtime/debug"
	"sync"
	"time"
)

const module = "github.com/forksweep/forksweep"

// Unknown is the version of a build that has none recorded.
const Unknown = "devel"

// stamped is set by the linker in release archives.
var stamped string

// Version is the release, or else the module's version as the go command recorded it.
func Version() string {
	if stamped != "" {
		return stamped
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return Unknown
}

// Identity differs between any two builds, even of one version.
var Identity = sync.OnceValue(func() string {
	if path, err := os.Executable(); err == nil {
		if file, err := os.Stat(path); err == nil {
			return fmt.Sprint(Version(), file.Size(), file.ModTime().UnixNano())
		}
	}
	return time.Now().String()
})
