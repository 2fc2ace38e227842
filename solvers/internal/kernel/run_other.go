//go:build !amd64 || purego

package kernel

// Supported is the highest level of this processor.
func Supported() Level { return Scalar }

func run(Kernel, *Columns, *Scalars, *Sums, int, int) {
	panic("there are no kernels for this processor")
}
