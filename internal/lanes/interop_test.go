//go:build interop

package lanes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// Few test machines have AVX-512, and qemu lacks it. So objdump decodes our code, and an emulator runs what it prints.
func TestInteropAVX512AsObjdumpReadsItMatchesThePlainTwin(t *testing.T) {
	if widestExtension() == (extension{}) {
		t.Skip("this build writes no native code")
	}
	for seed, size := range []int{1, 3, 4, 7, 12, 26} {
		f, samples := randomFunction(rand.New(rand.NewPCG(uint64(seed), 1)), size), 5+3*seed
		p := compile(f, avx512)
		e := disassemble(t, p)
		p.native.enter = e.enter
		got, gradient := run(p, samples)
		want, wantGradient := run(compile(f, extension{}), samples)
		testkit.Close(t, fmt.Sprint("outputs of size ", size), got, want, 1e-12)
		testkit.Close(t, fmt.Sprint("gradient of size ", size), gradient, wantGradient, 1e-12)
	}
}

type decoded struct {
	name     string
	operands []string
	next     int
}

type emulator struct {
	*Program
	code    map[int]decoded // by address
	vector  map[string]*[8]float64
	general map[string]int
	cells   []float64
}

func disassemble(t *testing.T, p *Program) *emulator {
	path := filepath.Join(t.TempDir(), "code")
	testkit.Must(0, os.WriteFile(path, p.native.code, 0o600))
	listing := testkit.Must(exec.Command("objdump", "-D", "-b", "binary", "-m", "i386:x86-64", "-M", "intel", "-w", path).Output())
	e := &emulator{Program: p, code: map[int]decoded{}, vector: map[string]*[8]float64{}}
	for _, line := range regexp.MustCompile(`(?m)^ *(\w+):\t([^\t]+)\t(\S+) *(.*)$`).FindAllStringSubmatch(string(listing), -1) {
		at := number("0x" + line[1])
		e.code[at] = decoded{line[3], strings.Split(line[4], ","), at + len(strings.Fields(line[2]))}
	}
	for i := range 32 {
		e.vector[fmt.Sprint("zmm", i)] = new([8]float64)
	}
	return e
}

func number(text string) int { return int(testkit.Must(strconv.ParseInt(text, 0, 64))) }

func (e *emulator) enter(code *byte, cells *float64, lanes int) {
	e.cells, e.general = unsafe.Slice(cells, e.memory), map[string]int{"rdi": 0, "rsi": 0, "rcx": lanes}
	in := e.code[int(uintptr(unsafe.Pointer(code))-uintptr(unsafe.Pointer(&e.native.code[0])))]
	for ; in.name != "ret"; in = e.code[in.next] {
		switch in.name {
		case "add":
			e.general[in.operands[0]] += number(in.operands[1])
		case "sub":
			e.general[in.operands[0]] -= number(in.operands[1])
		case "jg":
			if e.general["rcx"] > 0 {
				in.next = number(in.operands[0])
			}
		case "vzeroupper":
		default:
			x, y, z := e.operand(in.operands[0]), e.operand(in.operands[1]), e.operand(in.operands[len(in.operands)-1])
			for lane := range x {
				x[lane] = meanings[in.name](x[lane], y[lane], z[lane])
			}
		}
	}
}

func (e *emulator) operand(text string) *[8]float64 {
	address, isMemory := strings.CutPrefix(text, "ZMMWORD PTR [")
	if !isMemory {
		return e.vector[text]
	}
	base, offset, _ := strings.Cut(strings.TrimSuffix(address, "]"), "+")
	return (*[8]float64)(e.cells[(e.general[base]+number(offset))/8:])
}

// meanings are as in Intel's manual.
var meanings = map[string]func(x, y, z float64) float64{
	"vmovupd":      func(_, y, _ float64) float64 { return y },
	"vsqrtpd":      func(_, y, _ float64) float64 { return math.Sqrt(y) },
	"vaddpd":       func(_, y, z float64) float64 { return y + z },
	"vsubpd":       func(_, y, z float64) float64 { return y - z },
	"vmulpd":       func(_, y, z float64) float64 { return y * z },
	"vdivpd":       func(_, y, z float64) float64 { return y / z },
	"vfmadd213pd":  func(x, y, z float64) float64 { return y*x + z },
	"vfmsub213pd":  func(x, y, z float64) float64 { return y*x - z },
	"vfnmadd213pd": func(x, y, z float64) float64 { return -y*x + z },
	"vfnmsub213pd": func(x, y, z float64) float64 { return -y*x - z },
	"vfmadd231pd":  func(x, y, z float64) float64 { return y*z + x },
	"vfmsub231pd":  func(x, y, z float64) float64 { return y*z - x },
	"vfnmadd231pd": func(x, y, z float64) float64 { return -y*z + x },
	"vfnmsub231pd": func(x, y, z float64) float64 { return -y*z - x },
}
