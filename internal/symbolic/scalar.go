package symbolic

// Arithmetic is a way to compute with single numbers, which are of the type T.
type Arithmetic[T any] interface {
	Constant(value float64) T
	Add(a, b T) T
	Mul(a, b T) T
	Div(a, b T) T
}

// Expand computes a Custom node from the elements of its arguments, one number at a time.
// It returns nil for an op that is not of this package.
func Expand[T any](ar Arithmetic[T], n Node, args [][]T) []T {
	result := make([]T, n.Size())
	for i := range result {
		result[i] = ar.Constant(0)
	}
	x, cols := args[0], n.Cols()
	switch op := n.Op().(type) {
	case View:
		return x
	case spread:
		for i := range result {
			result[i] = x[i/cols]
		}
	case total:
		width := len(x) / len(result)
		for i := range x {
			result[i/width] = ar.Add(result[i/width], x[i])
		}
	case *Mixer:
		op.each(func(e Entry) {
			for col := range cols {
				sum := &result[e.To*cols+col]
				*sum = ar.Add(*sum, ar.Mul(x[e.From*cols+col], ar.Constant(e.Factor)))
			}
		})
	case solve:
		expandSolve(ar, op, result, x, args[1], cols)
	default:
		return nil
	}
	return result
}

// expandSolve is Gauss-Jordan elimination with no pivoting, which suits a positive definite matrix.
func expandSolve[T any](ar Arithmetic[T], op solve, x, a, b []T, cols int) {
	k := len(a) / len(b)
	less := func(x, y, z T) T { return ar.Add(x, ar.Mul(ar.Mul(y, z), ar.Constant(-1))) }
	for block := range len(b) / k {
		first, col := block/cols*k, block%cols
		rows := make([][]T, k) // of [A b]
		for i := range rows {
			for j := range k {
				entry := i*k + j
				if op.transposed {
					entry = j*k + i
				}
				rows[i] = append(rows[i], a[(first*k+entry)*cols+col])
			}
			rows[i] = append(rows[i], b[(first+i)*cols+col])
		}
		for c, pivot := range rows {
			for i, row := range rows {
				factor := ar.Div(row[c], pivot[c])
				for j := c + 1; i != c && j <= k; j++ {
					row[j] = less(row[j], factor, pivot[j])
				}
			}
		}
		for i, row := range rows {
			x[(first+i)*cols+col] = ar.Div(row[k], row[i])
		}
	}
}
