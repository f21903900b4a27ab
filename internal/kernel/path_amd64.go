package kernel

import "golang.org/x/sys/cpu"

func supported(p path) bool {
	switch p {
	case avx2:
		return cpu.X86.HasAVX2 && cpu.X86.HasFMA
	case avx512:
		return cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
	}
	return true
}
