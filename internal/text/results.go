package text

import (
	"encoding/json"
	"io"
	"math"

	jsonv2 "github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"
)

var finiteOrNull = jsonv2.MarshalFunc(func(x float64) ([]byte, error) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return []byte("null"), nil
	}
	return json.Marshal(x)
})

// WriteResults is WriteJSON for what was measured. A number that is infinite or NaN becomes null, and fails nothing.
func WriteResults(w io.Writer, value any) error {
	content, err := jsonv2.Marshal(value, jsonv1.DefaultOptionsV1(), jsonv2.WithMarshalers(finiteOrNull))
	if err != nil {
		return err
	}
	return WriteJSON(w, json.RawMessage(content))
}
