package expression

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestFormulasMeanWhatAPhysicistReads(t *testing.T) {
	const r, a, b = 1.3, 2.0, 0.7
	for text, want := range map[string]float64{
		"A*exp(-r/b)":             a * math.Exp(-r/b),
		"-r^2":                    -r * r,
		"r^-12 - r**-6":           math.Pow(r, -12) - math.Pow(r, -6),
		"2^r^2":                   math.Pow(2, r*r),
		"1/2*r":                   r / 2,
		"A/b/r":                   a / b / r,
		"(r - 2)^3":               (r - 2) * (r - 2) * (r - 2),
		"r < 1 ? r : 1e-1*r":      r / 10,
		"(r >= 1)*r + (r <= 1)*r": r,
		"−A × r · pi + +.5":       -a*r*math.Pi + 0.5,
		"r<3?.5*r:0":              r / 2,
		"010*r":                   10 * r,
		"σ*r\n + min(r, b)":       3*r + b,
	} {
		f := testkit.Must(Parse(text))
		got, _ := f.At(r, testkit.Must(f.Values(map[string]float64{"A": a, "b": b, "σ": 3}, "")))
		testkit.Close(t, text, []float64{got}, []float64{want}, 1e-14)
	}
}

func TestSlopesMatchFiniteDifferences(t *testing.T) {
	texts := []string{"r^r", "-(1 - r)^3/r", "r > 1 ? r^2 : r", "abs(1 - r)"}
	for name, function := range functions {
		texts = append(texts, name+map[int]string{1: "(r*r/2)", 2: "(r*r, 2 - r)"}[function.arity])
	}
	for _, text := range texts {
		f := testkit.Must(Parse(text))
		value := func(r float64) float64 { v, _ := f.At(r, nil); return v }
		for _, r := range []float64{0.6, 1.3} {
			_, slope := f.At(r, nil)
			want := fd.Derivative(value, r, &fd.Settings{Formula: fd.Central})
			testkit.Close(t, text, []float64{slope}, []float64{want}, 1e-8)
		}
	}
}

func TestAContactHasNoForceWhereItDoesNotTouch(t *testing.T) {
	for _, text := range []string{"max(1 - r, 0)^2.5", "sqrt(max(0, 1 - r))^5", "r < 1 ? (1 - r)^2.5 : 0"} {
		if value, slope := testkit.Must(Parse(text)).At(1.5, nil); value != 0 || slope != 0 {
			t.Errorf("%s is %g with the slope %g", text, value, slope)
		}
	}
}

func TestAStepIsLevelWhereItsExponentialOverflows(t *testing.T) {
	for _, text := range []string{"1/(1+exp((r-1)/0.001)) + r", "(1+exp((r-1)/0.001))^-1 + r", "exp(-exp(1000*(r-1))) + r"} {
		for _, r := range []float64{1.4, 1.708, 2} {
			value, slope := testkit.Must(Parse(text)).At(r, nil)
			testkit.Close(t, text, []float64{value, slope}, []float64{r, 1}, 1e-14)
		}
	}
}

func TestAMistakeIsShownAtItsPlace(t *testing.T) {
	for text, want := range map[string]struct{ advice, from string }{
		"A*exq(-r)":          {`did you mean "exp"`, "exq(-r)"},
		"k(r - 1)":           {"k*(", "k(r - 1)"},
		"A*exp(-r/b":         {"ends too soon", ""},
		"A r":                {"one operator", "r"},
		"σ + * r":            {"one operator", "* r"},
		"r + A//r":           {"single /", "/r"},
		"r²":                 {"^", "²"},
		"1 + exp*r":          {"is a function", "exp*r"},
		"1 + max(r)":         {"give it 2", "max(r)"},
		"r % 2":              {"no part", "% 2"},
		"r + 'text'":         {"no part", "'text'"},
		"r + len('text')":    {"no part of a formula", "'text')"},
		"r + [1, 2]":         {"no part", "[1, 2]"},
		"1 + (r ? r : 0)":    {"one comparison", "r ? r : 0)"},
		"r + map(1..9, #*r)": {"no part of a formula", "..9, #*r)"},
	} {
		_, err := Parse(text)
		testkit.BadInput(t, err, want.advice)
		lines := strings.Split(err.Error(), "\n")
		if from := string([]rune(lines[1])[len(lines[2])-1:]); from != want.from {
			t.Errorf("the mark is under %q:\n%v", from, err)
		}
	}
	for text, want := range map[string]string{"A*R": "no r", "": "1 to 1000", strings.Repeat("r+", 500) + "r": "1 to 1000"} {
		_, err := Parse(text)
		testkit.BadInput(t, err, want)
	}
	testkit.Must(Parse(strings.Repeat("r+", 499) + "10"))
	_, err := testkit.Must(Parse("A*exp(-r/B)")).Values(map[string]float64{"A": 1, "b": 1}, "the table")
	testkit.BadInput(t, err, "character 10", "B has no value", "the table, which has A, b")
}

func TestAmplitudesAreThoseThatLeastSquaresCanSolveFor(t *testing.T) {
	for text, want := range map[string][]bool{
		"A*exp(-r/b) - C/r^6":     {true, false, true},
		"4*e*((s/r)^12-(s/r)^6)":  {true, false},
		"A*B*r":                   {true, false},
		"A*r + A^2/r":             {false},
		"r/A":                     {false},
		"r < c ? k*(c - r)^2 : 0": {false, true},
	} {
		if got := testkit.Must(Parse(text)).Amplitudes(); !slices.Equal(got, want) {
			t.Errorf("%s has the amplitudes %v", text, got)
		}
	}
}

func TestWithReplacesWholeNames(t *testing.T) {
	if got := testkit.Must(Parse("ε*exp(-e*r)/ε")).With([]string{"10", "2"}); got != "10*exp(-2*r)/10" {
		t.Error(got)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"A*exp(-r/b)", "r < 1 ? a : `b`", "a | pow(r)", "1 < a < r", "let x = r; x", "a ?: r"} {
		f.Add(seed)
	}
	f.Fuzz(func(_ *testing.T, text string) {
		if formula, err := Parse(text); err == nil {
			formula.At(1, make([]float64, len(formula.Constants)))
			formula.With(make([]string, len(formula.Constants)))
		}
	})
}
