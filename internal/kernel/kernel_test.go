package kernel

import (
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"testing"
	"unsafe"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
)

const guard = 777.0

// An arena hands out random slices of varying alignment with guards round them.
type arena struct {
	rng    *rand.Rand
	slices [][]float64 // with their guards
}

func newArena(seed int) *arena { return &arena{rng: rand.New(rand.NewPCG(uint64(seed), 1))} }

func (a *arena) take(n int) []float64 {
	pad := 1 + a.rng.IntN(4)
	all := slices.Repeat([]float64{guard}, pad+n+4)
	for i := range n {
		all[pad+i] = 0.5 + a.rng.Float64()
	}
	a.slices = append(a.slices, all)
	return all[pad : pad+n : pad+n]
}

// twins runs call with and without assembly, and compares all memory after.
func twins(t *testing.T, name string, seed int, call func(a *arena)) {
	t.Helper()
	defer func(avx2, simd bool) { useAVX2, useSIMD = avx2, simd }(useAVX2, useSIMD)
	fast, plain := newArena(seed), newArena(seed)
	call(fast)
	useAVX2, useSIMD = false, false
	call(plain)
	for i := range fast.slices {
		if !floats.EqualApprox(fast.slices[i], plain.slices[i], 1e-12) {
			t.Fatalf("%s, case %d, slice %d:\n got %v\nwant %v", name, seed, i, fast.slices[i], plain.slices[i])
		}
	}
}

func TestVectorKernelsMatchTheirTwins(t *testing.T) {
	if !useSIMD {
		t.Skip("no assembly in this build")
	}
	for n := range 41 {
		for name, call := range map[string]func(a *arena){
			"Add":              func(a *arena) { Add(a.take(n), 2, a.take(n), -3, a.take(n)) },
			"Mul":              func(a *arena) { Mul(a.take(n), a.take(n), a.take(n)) },
			"MulAdd":           func(a *arena) { MulAdd(a.take(n), 2, a.take(n), a.take(n), -3, a.take(n)) },
			"Affine":           func(a *arena) { Affine(a.take(n), 2, a.take(n), 5) },
			"Sqrt":             func(a *arena) { Sqrt(a.take(n), a.take(n)) },
			"Inverse":          func(a *arena) { Inverse(a.take(n), a.take(n)) },
			"Fill":             func(a *arena) { Fill(a.take(n), 3) },
			"Sum":              func(a *arena) { a.take(1)[0] = Sum(a.take(n)) },
			"KickDrift":        func(a *arena) { KickDrift(a.take(n), a.take(n), a.take(n), a.take(n), a.take(n), 0.1) },
			"KickDriftAdjoint": func(a *arena) { KickDriftAdjoint(a.take(n), a.take(n), a.take(n), a.take(n), 0.1) },
		} {
			twins(t, name, n, call)
		}
	}
}

func TestLogIsWithinRoundOffOfGosAlsoAtTheEdges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, odd := range []float64{1, 0, -1, 1e-310, 0x1p-1022, math.MaxFloat64, math.Sqrt2, math.Inf(1), math.NaN()} {
		x, got := make([]float64, 4001), make([]float64, 4001)
		for i := range x {
			x[i] = math.Exp(rng.NormFloat64() * math.Pow(10, float64(i%12-9)) / 2)
		}
		x[3990] = odd
		Log(got, x)
		for i, y := range got {
			if want := math.Log(x[i]); !scalar.Same(y, want) && !scalar.EqualWithinULP(y, want, 2) {
				t.Fatalf("ln %g is %g, want %g", x[i], y, want)
			}
		}
	}
}

func TestQuinticsMatchTheirTwinAndStopOutside(t *testing.T) {
	for n := range 20 {
		twins(t, "Combine", n, func(a *arena) {
			q := Quintics{Pieces: [][6]float64{[6]float64(a.take(6)), [6]float64(a.take(6))}, Origin: 0.5, Scale: 2}
			x := a.take(19)
			if n < len(x) {
				x[n] = []float64{0.49, 1.5, math.Inf(1)}[n%3]
			}
			if done := q.Combine(a.take(len(x)), x, 2, -3); done != n {
				t.Errorf("it sets %d numbers, want %d", done, n)
			}
		})
	}
}

func TestMatrixProductsMatchGonum(t *testing.T) {
	for seed := range 400 {
		a := newArena(seed)
		m, k, n := 1+a.rng.IntN(13), 1+a.rng.IntN(21), 1+a.rng.IntN(45)
		left, right := a.take(m*k), a.take(k*n)
		check := func(name string, x, y mat.Matrix, call func(dst []float64)) {
			var want mat.Dense
			want.Mul(x, y)
			dst := a.take(m * n)
			call(dst)
			all := a.slices[len(a.slices)-1]
			if !floats.EqualApprox(dst, want.RawMatrix().Data, 1e-13) || floats.Count(func(x float64) bool { return x == guard }, all) != len(all)-m*n {
				t.Fatalf("%s is wrong for %d×%d×%d", name, m, k, n)
			}
		}
		x, y := mat.NewDense(m, k, left), mat.NewDense(k, n, right)
		check("AB", x, y, func(dst []float64) { MatMul(dst, left, right, m, k, n, k, 1) })
		check("AᵀB", mat.NewDense(k, m, left).T(), y, func(dst []float64) { MatMul(dst, left, right, m, k, n, 1, m) })
		check("ABᵀ", x, mat.NewDense(n, k, right).T(), func(dst []float64) { MatMulTransposed(dst, left, right, m, k, n) })
		sparse := &Sparse{Starts: []int32{0}, Width: k}
		for i := range m {
			for l := range k {
				if a.rng.IntN(4) > 0 {
					x.Set(i, l, 0)
					continue
				}
				sparse.Columns, sparse.Values = append(sparse.Columns, int32(l)), append(sparse.Values, x.At(i, l))
			}
			sparse.Starts = append(sparse.Starts, int32(len(sparse.Values)))
		}
		check("Mix", x, y, func(dst []float64) { Mix(dst, sparse, right, n) })
	}
}

func testField(periodic bool) *Field {
	f := &Field{Reach2: math.Inf(1), Shift: 49, First: math.Float64bits(0x1p-14) >> 49, Count: 16 * 8}
	if periodic {
		f.Periodic, f.Reach2 = true, 0.15
		f.Cell = [3][3]float64{{1, 0, 0}, {0.25, 1, 0}, {0, 0, 1}}
		f.Dual = [3][3]float64{{1, -0.25, 0}, {0, 1, 0}, {0, 0, 1}}
	}
	return f
}

func TestPairKernelsMatchTheirTwins(t *testing.T) {
	if !useAVX2 {
		t.Skip("no assembly in this build")
	}
	const size = 16 * 8 * Terms
	pairs := []Pair{{0, Slot, 0, 1}, {0, 2 * Slot, size, 0.5}, {Slot, 2 * Slot, 0, 2}}
	for seed := range 100 {
		field := testField(seed%2 == 0)
		twins(t, "PairForces and its adjoint", seed, func(a *arena) {
			q, tables := a.take(3*Slot), a.take(2*size)
			if done := PairForces(a.take(3*Slot), q, tables, pairs, field); done != len(pairs) {
				t.Fatalf("stopped at pair %d", done)
			}
			PairForcesAdjoint(a.take(3*Slot), a.take(2*size), a.take(3*Slot), q, tables, pairs, field)
		})
	}
}

func TestPairForcesNeverClamp(t *testing.T) {
	pairs := []Pair{{0, Slot, 0, 1}, {0, 2 * Slot, 0, 1}}
	for _, x := range []float64{100, math.NaN(), math.Inf(1)} {
		a := newArena(1)
		q := a.take(3 * Slot)
		q[2*Slot+3] = x
		if done := PairForces(a.take(3*Slot), q, a.take(16*8*Terms), pairs, testField(false)); done != 1 {
			t.Errorf("a particle at %v stopped the kernel at pair %d, want 1", x, done)
		}
	}
}

// avo turns to AVX-512 registers, without a word, when it runs out of others.
func TestAssemblyNeedsOnlyAVX2(t *testing.T) {
	source, err := os.ReadFile("avx2_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	if found := regexp.MustCompile(`\b[XYZ](1[6-9]|[23]\d)\b|AVX512`).Find(source); found != nil {
		t.Errorf("the assembly uses %s", found)
	}
}

func TestPairTangentsMatchTheirTwin(t *testing.T) {
	if !useAVX2 {
		t.Skip("no assembly in this build")
	}
	for seed := range 20 {
		twins(t, "PairTangents", seed, func(a *arena) {
			columns, pairs := Lanes*(1+seed%5), make([]Stiffness, seed)
			for i := range pairs {
				order := a.rng.Perm(4)
				pairs[i] = Stiffness{int32(3 * columns * order[0]), int32(3 * columns * order[1]), [6]float64(a.take(6))}
			}
			PairTangents(a.take(12*columns), a.take(12*columns), pairs, columns)
		})
	}
}

func TestSextetsMatchTheirTwin(t *testing.T) {
	if !useAVX2 {
		t.Skip("no assembly in this build")
	}
	for seed := range 20 {
		twins(t, "Sextets", seed, func(a *arena) {
			sextets, places := make(Sextets, seed), make([]int32, seed)
			for k := range sextets {
				sextets[k], places[k] = [6]float64(a.take(6)), a.rng.Int32N(10)
			}
			sextets.AddTo(a.take(15), 15, places, [][]float64{a.take(seed)}, -1)
			sextets.AddTo(a.take(45), 15, places, [][]float64{a.take(seed), a.take(seed), a.take(seed)}, -1)
		})
	}
}

func TestNeighbourForcesMatchTheirTwinAndNeverClamp(t *testing.T) {
	for seed := range 100 {
		field := testField(seed%2 == 0)
		run := func(a *arena, far float64) bool {
			const count = 12
			sums := unsafe.Slice((*[4]float64)(a.take(4*count)), count)
			bodies := unsafe.Slice((*Body)(a.take(4*count)), count)
			bodies[count-1] = Body{} // it pads
			bodies[5][0] += far
			neighbours := []int32{1, 2, 5, 4, 10, 9, 7, 6, 8, 3, count - 1, count - 1}[:Lanes*(1+seed%3)]
			return NeighbourForces(sums, bodies, 0, neighbours, a.take(16*8*Terms), field)
		}
		if useAVX2 {
			twins(t, "NeighbourForces", seed, func(a *arena) {
				if !run(a, 0) {
					t.Fatal("a distance was outside the table")
				}
			})
		}
		if !field.Periodic && run(newArena(seed), 100) {
			t.Error("a distance outside the table went unnoticed")
		}
	}
}
