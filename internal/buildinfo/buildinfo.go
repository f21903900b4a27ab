// Package buildinfo tells which build of forksweep this is.
package buildinfo

import "runtime/debug"

const module = "github.com/forksweep/forksweep"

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
	return "devel"
}
