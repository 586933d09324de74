package fit

import (
	"cmp"
	"context"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// longestSearch bounds the fits of a search, beside those that confirm advice.
const longestSearch = 8

// Search fits a design, follows the verdict's advice, and goes on until there is none. It returns the moves that lead to the
// best fit on the way, without any that later ones have made needless. tell hears of each verdict, with the moves behind it.
func Search(ctx context.Context, recordings []*data.Recording, d model.Design, o Options, tell func([]Move, Verdict)) ([]Move, error) {
	s := searcher{recordings: recordings, start: candidate{d, o}, tell: tell}
	s.start.options.isThorough = true
	best, err := s.fit(ctx, nil)
	if err != nil {
		return nil, err
	}
	for last, round := best, 1; round < longestSearch && last.hasNewAdvice(); round++ {
		next, err := s.fit(ctx, joined(last.moves, last.Advice()))
		if err != nil { // those moves do not suit the data
			break
		}
		next.earlier = last.moves
		if last = next; compareVerdicts(last.Verdict, best.Verdict) >= 0 {
			best = last
		}
	}
	return s.pruned(ctx, best), ctx.Err()
}

type searcher struct {
	recordings []*data.Recording
	start      candidate
	tell       func([]Move, Verdict)
}

// A waypoint of a search is the verdict after some moves. earlier has those of the one before.
type waypoint struct {
	Verdict
	moves, earlier []Move
}

func (s searcher) fit(ctx context.Context, moves []Move) (waypoint, error) {
	c := s.start.with(moves...)
	result, err := Recordings(ctx, s.recordings, c.design, c.options)
	if err != nil {
		return waypoint{}, err
	}
	s.tell(moves, result.Verdict)
	return waypoint{Verdict: result.Verdict, moves: moves}, nil
}

func (s waypoint) hasNewAdvice() bool {
	return slices.ContainsFunc(s.Advice(), func(m Move) bool { return !slices.Contains(s.moves, m) })
}

// pruned returns a waypoint's moves without the earlier terms that only stood in for a later one.
func (s searcher) pruned(ctx context.Context, best waypoint) []Move {
	s.start.options.isRefit = true
	moves := best.moves
	for _, m := range best.earlier {
		if best.Grade != Explained || !slices.Contains(moves, m) || !hasKind([]Move{m}, "friction", "pair_friction", "field") {
			continue
		}
		fewer, err := s.fit(ctx, slices.DeleteFunc(slices.Clone(moves), func(other Move) bool { return other == m }))
		isAsGood := fewer.Misfit <= worthDiagnosing || !best.beats(fewer.Verdict, []Move{m})
		if err == nil && fewer.Grade == Explained && isAsGood {
			moves = fewer.moves
		}
	}
	return moves
}

// compareVerdicts is positive if the first is the better one.
func compareVerdicts(a, b Verdict) int {
	return cmp.Or(a.Grade.rank()-b.Grade.rank(), cmp.Compare(b.Misfit, a.Misfit))
}

// joined returns earlier moves and later ones. A later one takes the place of any of its kind.
func joined(earlier, later []Move) []Move {
	isReplaced := func(m Move) bool { return hasKind(later, m.Kind) || (m.Kind == "motion" && hasKind(later, "forces")) }
	return append(slices.DeleteFunc(slices.Clone(earlier), isReplaced), later...)
}
