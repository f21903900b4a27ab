package main

import (
	"os"
	"time"

	"golang.org/x/sys/windows"
)

const executableSuffix = ".exe"

func processCPU() time.Duration {
	var created, exited, system, user windows.Filetime
	if err := windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &system, &user); err != nil {
		panic(err)
	}
	ticks := int64(system.HighDateTime+user.HighDateTime)<<32 + int64(system.LowDateTime) + int64(user.LowDateTime)
	return time.Duration(ticks) * 100
}

func peakBytes(*os.ProcessState) int64 { return 0 }
