package text

import (
	"math"
	"strings"
	"testing"
)

func TestResultsThatAreNotFiniteAreNullAndStayAsTheyWere(t *testing.T) {
	type result struct {
		Pointer *float64
		Map     map[string][2]float64
		Any     any
		Absent  []float64
	}
	value := []result{{new(math.NaN()), map[string][2]float64{"a": {1, math.Inf(1)}}, []float64{math.Inf(-1)}, nil}}
	var out strings.Builder
	err := WriteResults(&out, value)
	const want = `[{"Pointer":null,"Map":{"a":[1,null]},"Any":[null],"Absent":null}]`
	if got := strings.Join(strings.Fields(out.String()), ""); err != nil || got != want {
		t.Errorf("got %s and %v", got, err)
	}
	if !math.IsNaN(*value[0].Pointer) || !math.IsInf(value[0].Map["a"][1], 1) {
		t.Errorf("the value has changed to %v", value)
	}
}
