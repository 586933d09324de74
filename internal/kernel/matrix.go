package kernel

// Matrices are stored row after row. In these functions dst must not overlap an
// operand.

// MatMul sets the m×n matrix dst to AB, where B is k×n and element (i, l) of A
// is a[i*rowStep+l*colStep].
func MatMul(dst, a, b []float64, m, k, n, rowStep, colStep int) {
	dst, b = dst[:m*n], b[:k*n]
	_ = a[(m-1)*rowStep+(k-1)*colStep] // the assembly checks no bounds
	switch {                           // one column would leave the vectors empty
	case n == 1 && colStep == 1 && rowStep == k:
		MatMulTransposed(dst, b, a, 1, k, m)
		return
	case n == 1 && rowStep == 1 && colStep == m && m > 1:
		MatMul(dst, b, a, 1, k, m, k, 1)
		return
	}
	done := bulk(n)
	if done > 0 {
		matMulSIMD(dst, a, b, m, k, n, done, rowStep, colStep)
	}
	for i := 0; i < m && done < n; i++ {
		sums, factors := dst[i*n:][done:n], a[i*rowStep:]
		clear(sums)
		l := 0
		for ; l+4 <= k; l += 4 {
			addFourRows(sums, factors[l*colStep:], b[l*n+done:], colStep, n)
		}
		for ; l < k; l++ {
			factor := factors[l*colStep]
			for j, x := range b[l*n+done:][:len(sums)] {
				sums[j] += factor * x
			}
		}
	}
}

// addFourRows adds a combination of four rows to the sums. Its factors stay in registers.
func addFourRows(sums, factors, rows []float64, factorStep, rowStep int) {
	n := len(sums)
	a, b, c, d := factors[0], factors[factorStep], factors[2*factorStep], factors[3*factorStep]
	w, x, y, z := rows[:n], rows[rowStep:][:n], rows[2*rowStep:][:n], rows[3*rowStep:][:n]
	for j := range sums {
		sums[j] += (a*w[j] + b*x[j]) + (c*y[j] + d*z[j])
	}
}

// MatMulTransposed sets the m×n matrix dst to ABᵀ, where A is m×k and B is n×k.
func MatMulTransposed(dst, a, b []float64, m, k, n int) {
	dst, a, b = dst[:m*n], a[:m*k], b[:n*k]
	done := bulk(k)
	if done > 0 {
		matMulTransposedSIMD(dst, a, b, m, k, n, done)
	} else {
		clear(dst)
	}
	if done == k {
		return
	}
	for i := range m {
		row, sums := a[i*k+done:(i+1)*k], dst[i*n:][:n]
		j := 0
		for ; j+4 <= n; j += 4 {
			addFourDots((*[4]float64)(sums[j:]), row, b[j*k+done:], k)
		}
		for ; j < n; j++ {
			sum := sums[j]
			for l, x := range b[j*k+done:][:len(row)] {
				sum += row[l] * x
			}
			sums[j] = sum
		}
	}
}

// addFourDots adds the products of a vector with four rows. No sum waits for another.
func addFourDots(sums *[4]float64, vector, rows []float64, rowStep int) {
	n := len(vector)
	w, x, y, z := rows[:n], rows[rowStep:][:n], rows[2*rowStep:][:n], rows[3*rowStep:][:n]
	s0, s1, s2, s3 := sums[0], sums[1], sums[2], sums[3]
	for l, v := range vector {
		s0, s1, s2, s3 = s0+v*w[l], s1+v*x[l], s2+v*y[l], s3+v*z[l]
	}
	*sums = [4]float64{s0, s1, s2, s3}
}

// Sparse is a matrix in compressed rows: row i has Values[e] in column
// Columns[e] for e from Starts[i] up to Starts[i+1]. Every column is below Width.
type Sparse struct {
	Starts, Columns []int32
	Values          []float64
	Width           int
}

// Rows returns the number of rows.
func (s *Sparse) Rows() int { return len(s.Starts) - 1 }

// Mix sets dst to SB, where B has n columns.
func Mix(dst []float64, s *Sparse, b []float64, n int) {
	dst, b = dst[:s.Rows()*n], b[:s.Width*n]
	if bulk(n) == n {
		mixSIMD(dst, b, s.Starts, s.Columns, s.Values, n)
		return
	}
	if n == 1 { // large systems go one trajectory at a time
		for i := range dst {
			sum, from, to := 0.0, s.Starts[i], s.Starts[i+1]
			for e, column := range s.Columns[from:to] {
				sum += s.Values[int(from)+e] * b[column]
			}
			dst[i] = sum
		}
		return
	}
	clear(dst)
	for i := range s.Rows() {
		row := dst[i*n : (i+1)*n]
		for e := s.Starts[i]; e < s.Starts[i+1]; e++ {
			for j, x := range b[int(s.Columns[e])*n:][:n] {
				row[j] += s.Values[e] * x
			}
		}
	}
}

// Transpose sets dst to the transpose of the m×n matrix a.
func Transpose(dst, a []float64, m, n int) {
	i := 0
	for ; i+4 <= m; i += 4 { // four rows at once share their bounds checks
		w, x, y, z := a[i*n:][:n], a[(i+1)*n:][:n], a[(i+2)*n:][:n], a[(i+3)*n:][:n]
		for j := range w {
			to := dst[j*m+i : j*m+i+4]
			to[0], to[1], to[2], to[3] = w[j], x[j], y[j], z[j]
		}
	}
	for ; i < m; i++ {
		for j, x := range a[i*n:][:n] {
			dst[j*m+i] = x
		}
	}
}

// TransposeLanes sets dst to the transpose of the rows' columns from first up to first + Lanes.
func TransposeLanes(dst []float64, rows [][]float64, first int) {
	n := len(rows)
	w, x, y, z := dst[:n], dst[n:][:n], dst[2*n:][:n], dst[3*n:][:n]
	for i, row := range rows {
		from := row[first : first+Lanes]
		w[i], x[i], y[i], z[i] = from[0], from[1], from[2], from[3]
	}
}
