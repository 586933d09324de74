package fit

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

// missingLinkage offers the links or pins that the distances show, since no law of force can stand for those.
func (q inquiry) missingLinkage() []lead {
	shown := q.variantMaker().linkage
	var found Finding
	switch {
	case shown.IsZero() || (shown.Links == nil && q.shown().motion == model.Brownian): // a stuck colloid needs no pin
		return q.unseenPivot()
	case shown.Links == nil:
		found = Finding{Kind: "steady_place", Names: names{"particle": shown.Fixed[0]}, Moves: []Move{findPins}}
	default:
		found = ofLinks("steady_distance", shown)
	}
	if _, best := q.tables(); hasKind(best.moves, "links", "pins") {
		found.Moves = best.moves
	}
	return []lead{{found, sign}}
}

func ofLinks(kind string, shown data.Linkage) Finding {
	return Finding{Kind: kind, Names: names{"first": shown.Links[0][0], "second": shown.Links[0][1]}, Moves: []Move{findLinks}}
}

// linksAgainstKicks offers the links of Brownian motion. No law that the frames resolve could keep the kicks from a distance.
func (q inquiry) linksAgainstKicks() []lead {
	if q.motion.traits().name != model.Brownian || q.variantMaker().linkage.Links == nil {
		return nil
	}
	return []lead{{ofLinks("unkicked_distance", q.variantMaker().linkage), conclusive}}
}

// unseenPivot offers links if a particle circles a point at which the files have none.
func (q inquiry) unseenPivot() []lead {
	name, _, isFound := q.data.UnseenPivot()
	if !isFound || q.model.Design.Linkage.Fixed != nil {
		return nil
	}
	moves := []Move{findLinks}
	if q.model.Design.External.Kind != "uniform" { // gravity swings it, for which a trap may have stood in
		moves = append(moves, addField("uniform"))
	}
	return []lead{{Finding{Kind: "circling", Names: names{"particle": name}, Moves: moves}, hunch}} // any short arc is nearly a circle
}

// otherLinkage offers the links and pins that the distances show, if the model has others.
func (q inquiry) otherLinkage() []lead {
	own := q.model.Design.Linkage
	if own.IsZero() {
		return nil
	}
	shown := q.data.ShownLinkage()
	var moves []Move
	if !slices.Equal(linkNames(own), linkNames(shown)) && shown.Links != nil {
		moves = append(moves, findLinks)
	}
	if !slices.Equal(slices.Sorted(slices.Values(own.Fixed)), slices.Sorted(slices.Values(shown.Fixed))) {
		moves = append(moves, findPins)
	}
	if moves == nil {
		return nil
	}
	lists := names{
		"links": text.Some(linkNames(own)), "pins": text.Some(own.Fixed), "shown_links": text.Some(linkNames(shown)), "shown_pins": text.Some(shown.Fixed),
	}
	return []lead{{Finding{Kind: "other_links", Names: lists, Moves: moves}, sign}}
}

// linkNames returns one for each link, sorted.
func linkNames(l data.Linkage) (names []string) {
	for _, link := range l.Links {
		names = append(names, min(link[0], link[1])+"–"+max(link[0], link[1]))
	}
	return slices.Sorted(slices.Values(names))
}
