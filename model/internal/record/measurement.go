package record

import "github.com/mclnn-go/mclnn/internal/text"

// A Measurement is a number that a model has learned.
type Measurement struct {
	// Value is nil if the data cannot tell it.
	Value *float64 `json:"value,omitempty"`
	// StandardError is 0 for a number that was given, or if the model records none.
	StandardError float64 `json:"standard_error"`
}

// String writes the value to its significant digits, with any standard error.
func (m Measurement) String() string {
	switch {
	case m.Value == nil:
		return "unknown"
	case m.StandardError == 0:
		return text.Digits(*m.Value, 0, 7)
	}
	return text.Digits(*m.Value, m.StandardError, 7) + " ± " + text.Digits(m.StandardError, m.StandardError, 2)
}

// IsClearlyPositive reports whether the value is over two standard errors above zero.
func (m Measurement) IsClearlyPositive() bool { return *m.Value > 2*m.StandardError }
