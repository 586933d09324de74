//go:build unix && !noasm

package lanes

import (
	"golang.org/x/sys/cpu"
	"golang.org/x/sys/unix"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// widestExtension returns the best that the processor has.
func widestExtension() extension {
	switch {
	case !kernel.HasAVX2():
		return extension{}
	case cpu.X86.HasAVX512F:
		return avx512
	}
	return avx2
}

// executable returns a copy of the code that can run and cannot be written, or nil.
func executable(code []byte) []byte {
	memory, err := unix.Mmap(-1, 0, max(len(code), 1), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil
	}
	copy(memory, code)
	if unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC) != nil {
		release(memory)
		return nil
	}
	return memory
}

func release(memory []byte) { _ = unix.Munmap(memory) } // it fails only for memory that is not mapped

// enter runs one loop of native code.
//
//go:noescape
func enter(code *byte, cells *float64, lanes int)
