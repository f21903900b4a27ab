package reproduce

import (
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/forksweep/forksweep/internal/base/atomicfile"
	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/present/figure"
	"github.com/forksweep/forksweep/internal/present/page"
	"github.com/forksweep/forksweep/internal/present/report"
	"github.com/forksweep/forksweep/results"
)

// IndexName is the page's name in the output folder.
const IndexName = "index.html"

var (
	//go:embed index.html
	indexSource string
	//go:embed index.css
	indexStyle string
)

var indexTemplate = page.New(indexSource)

// A chapter is one paper on the page, and a section one item.
type chapter struct {
	*Paper
	Tally    Tally
	Sections []*section
}

type section struct {
	Finding
	Anchor   string
	Tally    Tally
	Pictures []page.Picture
	layout
}

// Write makes comparison.parquet and comparison.csv, each item's figures and report, and index.html.
func (p *Plan) Write(ctx context.Context, findings []Finding) error {
	if err := writeComparison(p.dir, findings); err != nil {
		return err
	}
	drawing, ctx := errgroup.WithContext(ctx)
	drawing.SetLimit(runtime.GOMAXPROCS(0))
	var chapters []*chapter
	for i, f := range findings {
		if i == 0 || f.Paper != findings[i-1].Paper {
			chapters = append(chapters, &chapter{Paper: f.Paper})
		}
		c := chapters[len(chapters)-1]
		s := &section{Finding: f, Anchor: strings.ReplaceAll(f.Name, "/", "-"), Tally: Count(f), layout: layOut(f)}
		c.Sections, c.Tally = append(c.Sections, s), Count(findings[i-len(c.Sections):i+1]...)
		drawing.Go(func() error { return p.draw(ctx, s) })
	}
	if err := drawing.Wait(); err != nil {
		return err
	}
	html, err := p.render(chapters, Count(findings...))
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(p.dir, IndexName), html)
}

func (p *Plan) draw(ctx context.Context, s *section) error {
	sweep := p.loaded[s.Name]
	r, err := report.Read(ctx, sweep.Dir, sweep.Experiment)
	if err == nil {
		err = r.Save()
	}
	if err == nil {
		s.Pictures, err = page.Pictures(r.Figures, s.Name+"/"+figure.Folder+"/")
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	return nil
}

func (p *Plan) render(chapters []*chapter, total Tally) ([]byte, error) {
	info, err := results.ReadInfo(p.Sweeps[0].Dir)
	if err != nil {
		return nil, err
	}
	facts := []page.Fact{
		{Value: usertext.Count(int64(len(p.items))), Label: "tables and figures"},
		{Value: usertext.Count(total.Total()), Label: "cells and claims"},
		{Value: usertext.Count(total.Agrees), Label: "agree", Tone: "good"},
		{Value: usertext.Count(total.Errata), Label: "errata", Tone: "warn"},
		{Value: usertext.Count(total.Disagrees), Label: "disagree"},
	}
	if total.Disagrees > 0 {
		facts[len(facts)-1].Tone = "bad"
	}
	if total.Skipped > 0 {
		facts = append(facts, page.Fact{Value: usertext.Count(total.Skipped), Label: "skipped"})
	}
	if info.Precision > 0 {
		facts = append(facts, page.Fact{Value: "±" + page.Percent(info.Precision), Label: "precision goal"})
	}
	frame := page.Frame{
		Kind: "reproduce", Title: "Fork-join papers, reproduced", Style: template.CSS(indexStyle),
		Lead:   "Each printed cell beside our value, and each figure redrawn and held against what the text says of it.",
		Footer: fmt.Sprintf("Results of %s, by forksweep %s.", info.Updated.UTC().Format("2 January 2006, 15:04 MST"), info.Build),
	}
	for _, c := range chapters {
		frame.Nav = append(frame.Nav, page.Link{Text: c.Authors, Href: "#" + c.Name})
	}
	return page.Render(indexTemplate, frame, struct {
		Facts      []page.Fact
		Chapters   []*chapter
		Overrides  string
		Altered    bool
		Confidence float64
	}{facts, chapters, strings.Join(p.overrides, " "), p.altered(), info.Confidence})
}
