package kernel

import "math"

// Log sets dst to ln a.
func Log(dst, a []float64) {
	a, done := a[:len(dst)], 0
	if useAVX2 {
		done = len(dst) - logAVX2(dst, a) // it stops at a number that is not positive and normal
	}
	for i := done; i < len(dst); i++ {
		dst[i] = math.Log(a[i])
	}
}

// MaxQuintics is how many numbers the assembly of Combine takes.
const MaxQuintics = 128

// Quintics are a function in pieces. Piece k is a polynomial in t from 0 to 1, lowest power first, where k + t = Scale (x − Origin).
type Quintics struct {
	Pieces        [][6]float64
	Origin, Scale float64
}

// Combine sets dst to αp + βp′ at each x, where p′ is the slope by t. It returns how many it
// has set, which is fewer than all if an x is outside the pieces.
func (q Quintics) Combine(dst, x []float64, alpha, beta float64) (done int) {
	x, end := x[:len(dst)], float64(len(q.Pieces))
	if useAVX2 {
		some := dst[:min(len(dst), MaxQuintics)]
		done = len(some) - combineQuinticsAVX2(some, x, address(&q.Pieces[0]), q.Origin, q.Scale, end, alpha, beta)
	}
	for ; done < len(dst); done++ {
		place := (x[done] - q.Origin) * q.Scale
		if !(place >= 0 && place < end) {
			break
		}
		p, t := &q.Pieces[int(place)], place-float64(int(place))
		value := p[0] + t*(p[1]+t*(p[2]+t*(p[3]+t*(p[4]+t*p[5]))))
		slope := p[1] + t*(2*p[2]+t*(3*p[3]+t*(4*p[4]+t*5*p[5])))
		dst[done] = alpha*value + beta*slope
	}
	return done
}
