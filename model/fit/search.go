package fit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
)

// One search is behind all advice. A plain fit takes one round of it, and Search goes on to its end.

// longestSearch bounds its rounds.
const longestSearch = 8

// Search fits a design, follows the verdict's advice, and goes on until there is none. It returns the moves that lead to the
// best fit on the way, without any that later ones have made needless. tell hears of each whole fit, with the moves behind it.
func Search(ctx context.Context, recordings []*data.Recording, d model.Design, o Options, tell func([]Move, Verdict)) ([]Move, error) {
	s := newSearcher(recordings, candidate{d, o})
	s.tell = tell
	at, err := s.open(ctx)
	if err != nil {
		return nil, err
	}
	best := at
	for range longestSearch {
		at.verdict = s.advised(ctx, at)
		if compareVerdicts(at.verdict, best.verdict) >= 0 || slices.Equal(at.moves, best.moves) {
			best = at
		}
		moves := joined(at.moves, at.verdict.Advice())
		if !slices.ContainsFunc(moves, func(m Move) bool { return !slices.Contains(at.moves, m) }) {
			break
		}
		if at, err = s.fit(ctx, moves); err != nil { // those moves do not suit the data
			break
		}
	}
	return s.pruned(ctx, best), ctx.Err()
}

// A searcher fits one set of recordings, under moves from one start.
type searcher struct {
	recordings []*data.Recording
	start      candidate
	tell       func([]Move, Verdict)
	// visited has each fit so far, by its moves.
	visited map[string]searchNode
}

func newSearcher(recordings []*data.Recording, start candidate) searcher {
	o := &start.options
	o.Initial, o.Descent, o.Engine, o.Settings = nil, nil, "", train.Settings{} // the search is for a design, however that is trained
	return searcher{recordings: recordings, start: start, tell: func([]Move, Verdict) {}, visited: map[string]searchNode{}}
}

// A searchNode is the whole fit after some moves. Its verdict names no cause as yet.
type searchNode struct {
	moves   []Move
	verdict Verdict
	inquiry inquiry
}

func (s searcher) fit(ctx context.Context, moves []Move) (searchNode, error) {
	if w, isKnown := s.visited[fmt.Sprint(moves)]; isKnown {
		return w, nil
	}
	c := s.start.with(moves...)
	p, err := Prepare(s.recordings, c.design, c.options)
	if err != nil {
		return searchNode{}, err
	}
	h, err := p.assess(ctx, nil)
	if err != nil {
		return searchNode{}, err
	}
	s.tell(moves, h.result.Verdict)
	s.visited[fmt.Sprint(moves)] = h.searchNode(moves)
	return s.visited[fmt.Sprint(moves)], nil
}

func (h assessment) searchNode(moves []Move) searchNode {
	return searchNode{moves, h.result.Verdict, h.inquire(h.result.Verdict)}
}

// open returns the first fit. Data that the plain one refuses may still show forces, one particle in a trap, or a barostat.
func (s searcher) open(ctx context.Context) (searchNode, error) {
	w, err := s.fit(ctx, nil)
	if err == nil {
		return w, nil
	}
	for _, move := range []Move{useForces, addField("harmonic"), assumeMotion(model.Thermostat)} {
		if w, otherErr := s.fit(ctx, []Move{move}); otherErr == nil {
			return w, nil
		}
	}
	return w, err
}

// advised takes one round. It returns a node's verdict with the first lead that holds.
func (s searcher) advised(ctx context.Context, at searchNode) Verdict {
	v, q := at.verdict, at.inquiry
	var cause []Finding
	for l := range q.leads() {
		if found, holds := s.confirm(ctx, at, l); holds || ctx.Err() != nil {
			cause = append(cause, found)
			break
		}
	}
	if relative, isBetter := q.judgeRelative(); isBetter && (cause == nil || cause[0].Moves == nil) {
		return relative
	}
	if cause == nil {
		cause = q.lastResort()
	}
	v.report(cause...)
	v.report(q.forcesInFiles(v.Advice())...)
	return v
}

// confirm tries a lead in a whole fit, unless it is conclusive. Where there was a sign, a second cause
// may hide the gain. So the first lead of that fit is then tried too.
func (s searcher) confirm(ctx context.Context, at searchNode, l lead) (_ Finding, holds bool) {
	if l.grounds == conclusive {
		return l.Finding, true
	}
	after, err := s.fit(ctx, joined(at.moves, l.Moves))
	_, isRelative := at.inquiry.judgeRelative() // the camera's motion is a second cause already
	if err == nil && l.grounds == sign && !isRelative && mayHideGain(after.verdict, at.verdict, l.Moves) {
		for next := range after.inquiry.leads() {
			helpsAlone := slices.Contains(next.Moves, assumeMotion(at.inquiry.shownMotion()))
			if next.grounds != hunch && next.Moves != nil && !helpsAlone {
				l.Moves = joined(l.Moves, next.Moves)
				after, err = s.fit(ctx, joined(at.moves, l.Moves))
			}
			break
		}
	}
	l.Numbers = numbers{"before": at.verdict.Misfit, "after": after.verdict.Misfit}
	isEnough := l.grounds != cheaper || after.verdict.Grade == Explained
	return l.Finding, err == nil && isEnough && after.verdict.beats(at.verdict, l.Moves)
}

// mayHideGain reports whether a second cause could be why some moves show no gain. It would not make them spoil a fit that was explained.
func mayHideGain(after, before Verdict, moves []Move) bool {
	isSpoilt := before.Grade == Explained && after.Grade != Explained
	return !isSpoilt && !after.beats(before, moves)
}

// pruned returns a node's moves without the terms that only stood in for a later one.
func (s searcher) pruned(ctx context.Context, best searchNode) []Move {
	moves := best.moves
	for i, m := range best.moves {
		mayStandIn := i < len(best.moves)-1 && hasKind([]Move{m}, "friction", "pair_friction", "field", "own_types", "masses")
		if best.verdict.Grade != Explained || best.verdict.isOfRandomMotion() || !mayStandIn {
			continue
		}
		fewer, err := s.fit(ctx, slices.DeleteFunc(slices.Clone(moves), func(other Move) bool { return other == m }))
		if err == nil && fewer.verdict.Grade == Explained && !best.verdict.beats(fewer.verdict, []Move{m}) {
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
