//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Supported is the highest level of this processor. GODEBUG=cpu.avx512f=off or cpu.avx2=off lowers it.
func Supported() Level {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return Scalar
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return AVX512
	}
	return AVX2
}

func run(k Kernel, columns *Columns, scalars *Scalars, sums *Sums, from, to int) {
	if Active == AVX512 {
		runAVX512(k, &columns[0], &scalars[0], &sums[0], from, to)
	} else {
		runAVX2(k, &columns[0], &scalars[0], &sums[0], from, to)
	}
}
