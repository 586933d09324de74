// Package lanes compiles the graph of one sample into a program for many samples at once.
//
// Each sample has a lane, and a row holds one number of every lane. [Compile] takes four steps.
//
//  1. It expands each matrix into scalars (expand.go). Zeros and repeats fold away on the way
//     (arithmetic.go). A scalar that depends on the weights alone is uniform: it is the same in
//     all lanes, and is computed only when they are loaded.
//  2. It puts the other scalars in order, and in stages (schedule.go). A stage is either plain
//     arithmetic, or calls to Go: functions such as exp, curves, and large matrix products.
//  3. It gives each scalar its place in memory.
//  4. It turns each stage of arithmetic into one loop of AVX2 or AVX-512 instructions, which keeps
//     its numbers in registers (native.go).
//
// The plain twin of that loop is a vector kernel for each scalar (machine.go). It runs on other
// processors, under the build tag noasm, and where the system grants no executable memory.
package lanes
