package engine

import (
	"fmt"
	"path"
	"runtime"
	"strings"
)

// Protect calls a model's code and turns its panic into an error that says where it arose.
func Protect(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic%s: %v", panicSite(), cause)
		}
	}()
	return call()
}

// panicSite names the file without its directory, which would put a host's paths in the summary.
func panicSite() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); frame.Function != "" && !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf(" at %s:%d", path.Base(frame.File), frame.Line)
		}
	}
	return ""
}
