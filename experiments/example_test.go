package experiments_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/mclnn-go/mclnn/experiments"
)

func ExampleRun() {
	out, err := os.MkdirTemp("", "mclnn")
	if err != nil {
		log.Fatal(err)
	}
	result, err := experiments.Run(context.Background(), "gravity", experiments.Options{Out: out, Set: []string{"baseline.enabled=false"}})
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(out)

	_, force, err := result.Model.PairLaw(0, []float64{1, 2})
	fmt.Printf("%.4f %v\n", force, err)
	// Output: [-1.0000 -0.2500] <nil>
}
