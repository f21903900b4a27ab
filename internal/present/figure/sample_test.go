package figure

import (
	"slices"
	"testing"

	"github.com/forksweep/forksweep/experiments"
)

func sampleOf(s *sweep, capacity int, plots ...experiments.Plot) *Sample {
	sample := NewSample(s.columns, plots, capacity)
	for _, row := range s.rows {
		sample.Add(row)
	}
	return sample
}

func TestSampleKeepsACoarserGrid(t *testing.T) {
	s := newSweep("servers", "need", "scv", "load", "arrival_rate")
	for i := range 30 * 30 * 20 {
		servers, load := 1+i/600, float64(1+i%20)/21
		s.at(servers, servers, float64(i/20%30), load, load/float64(servers)).simulated(1, 0).theory("f", "exact", 1)
	}
	sample := sampleOf(s, 1500, experiments.Plot{X: "load", Y: mean, Color: "servers", RelativeTo: map[string]string{"servers": "2"}})
	table := NewTable(s.columns, sample.Rows())
	servers, scvs, loads := table.Values("servers"), table.Values("scv"), table.Values("load")
	if n := len(sample.Rows()); n > 1500 || n != 2*len(servers)*len(scvs)*len(loads) {
		t.Errorf("%d rows for %d × %d × %d points", n, len(servers), len(scvs), len(loads))
	}
	if len(loads) != 20 || len(servers) <= len(scvs) || servers[1].Int != 2 || servers[len(servers)-1].Int < 20 {
		t.Errorf("want every load, the reference and the whole range of servers: %d loads, servers %v, scv %v", len(loads), servers, scvs)
	}
	if len(sample.Omissions()) != 2 {
		t.Errorf("omissions %q", sample.Omissions())
	}
}

func TestSampleOfPointsThatShareNothing(t *testing.T) {
	s := newSweep("x", "y")
	for i := range 20000 {
		s.at(i, i*7919%20011).simulated(1, 0)
	}
	sample := sampleOf(s, 100)
	rows := sample.Rows()
	if len(rows) > 100 || len(rows) < 25 || rows[len(rows)-1].Params[0].Int < 15000 {
		t.Errorf("%d rows, up to %v", len(rows), rows[len(rows)-1].Params)
	}
	if slices.ContainsFunc(sample.filters, func(v strideFilter) bool { return len(v.ordinals) > 400 }) {
		t.Error("the sample remembers too many values")
	}
}

func TestSampleKeepsAllThatFits(t *testing.T) {
	s := eightMethods(2, 4)
	if sample := sampleOf(s, len(s.rows)); len(sample.Rows()) != len(s.rows) || sample.Omissions() != nil {
		t.Errorf("%d of %d rows, omitting %q", len(sample.Rows()), len(s.rows), sample.Omissions())
	}
	one := newSweep("x").at(1).simulated(1, 0).theory("f", "exact", 1).theory("g", "exact", 1)
	wantTexts(t, "a point that cannot be thinned", sampleOf(one, 2).Omissions(), "only the first 2 rows")
}
