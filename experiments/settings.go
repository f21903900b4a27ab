package experiments

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

const (
	simulation    = "simulation"
	theory        = "theory"
	heavyTraffic  = "heavy-traffic"
	extrapolation = "extrapolation"
	lightTraffic  = "light-traffic"
)

var computeChoices = []string{simulation, theory, heavyTraffic, extrapolation, lightTraffic}

func (e *Experiment) isLoadFree() bool {
	return !slices.Contains(e.Compute, simulation) && !slices.Contains(e.Compute, theory)
}

func (e *Experiment) readSettings(name string) error {
	e.Name, e.Compute = name, []string{simulation, theory}
	e.Precision, e.Confidence, e.MaxJobs, e.Warmup, e.ControlVariates = 0.01, 0.95, 1e10, -1, true
	for _, f := range e.document.settings {
		if err := e.readSetting(f); err != nil {
			return f.value.at.blame(f.key, err)
		}
	}
	return e.checkFixedWork()
}

func (e *Experiment) readSetting(f field) error {
	switch f.key {
	case "model", "where", "plots":
		return nil
	case "compute":
		return e.readCompute(f.value)
	case "quantiles":
		return e.readQuantiles(f.value)
	}
	text, err := f.value.scalar(f.key)
	if err != nil {
		return err
	}
	switch f.key {
	case "name":
		e.Name = usertext.Verbatim(text)
		err = checkName(e.Name)
	case "precision":
		e.Precision, err = parsePrecision(text)
	case "confidence":
		e.Confidence, err = parseConfidence(text)
	case "max_jobs":
		e.MaxJobs, err = parseWhole(text, 1, maxJobs)
	case "replications":
		e.Replications, err = parseWhole(text, 2, maxReplications)
	case "jobs":
		e.Jobs, err = parseWhole(text, 1, maxJobs)
	case "warmup":
		if usertext.Fold(text) != "auto" {
			e.Warmup, err = parseWhole(text, 0, maxJobs)
		}
	case "control_variates":
		e.ControlVariates, err = parseBool(text)
	case "common_random_numbers":
		e.CommonRandomNumbers, err = parseBool(text)
	}
	return err
}

func (e *Experiment) checkFixedWork() error {
	settings := e.document.settings
	replications, jobs, precision := settings.get("replications"), settings.get("jobs"), settings.get("precision")
	total := float64(e.Replications) * float64(e.Jobs)
	switch {
	case replications == nil && jobs == nil:
		return nil
	case jobs == nil:
		return replications.at.errorf("replications needs jobs beside it: the measured jobs of each replication")
	case replications == nil:
		return jobs.at.errorf("jobs needs replications beside it; to limit a run to a precision, set max_jobs")
	case precision != nil:
		return precision.at.errorf("give precision, or replications with jobs for a fixed amount of work, not both")
	case total > maxJobs:
		return jobs.at.errorf("replications × jobs is above the limit of %g", maxJobs)
	case total > float64(e.MaxJobs) && settings.get("max_jobs") != nil:
		return jobs.at.errorf("replications × jobs is above max_jobs, %d", e.MaxJobs)
	}
	e.MaxJobs = max(e.MaxJobs, int64(total))
	return nil
}

func (e *Experiment) readCompute(n *node) error {
	items, err := n.asList("compute", false)
	if err != nil {
		return err
	}
	if len(items) == 0 {
		return errors.New("the list is empty; " + usertext.Hint("", computeChoices))
	}
	chosen := map[string]bool{}
	for _, item := range items {
		text, err := item.scalar("an item of compute")
		if err != nil {
			return err
		}
		choice, ok := usertext.Match(text, computeChoices)
		switch {
		case !ok:
			return item.at.errorf("compute: %s is unknown; %s", usertext.Quote(text), usertext.Hint(text, computeChoices))
		case choice != simulation && choice != theory && !e.document.schema.IsOpen():
			return item.at.errorf("compute: model %s has no arrivals from outside, and so no %s", e.document.schema.Name, choice)
		}
		chosen[choice] = true
	}
	chosen[heavyTraffic] = chosen[heavyTraffic] || chosen[extrapolation]
	e.Compute = slices.DeleteFunc(slices.Clone(computeChoices), func(choice string) bool { return !chosen[choice] })
	return nil
}

func (e *Experiment) readQuantiles(n *node) error {
	items, err := n.asList("quantiles", false)
	if err != nil {
		return err
	}
	if len(items) > maxQuantiles {
		return fmt.Errorf("there are more than the limit of %d", maxQuantiles)
	}
	for _, item := range items {
		text, err := item.scalar("a quantile")
		if err != nil {
			return err
		}
		p, err := parseQuantile(text)
		if err != nil {
			return item.at.blame("quantiles", withCommaHint(item, err))
		}
		e.Quantiles = append(e.Quantiles, p)
	}
	slices.Sort(e.Quantiles)
	e.Quantiles = slices.Compact(e.Quantiles)
	return nil
}

func checkName(name string) error {
	switch {
	case name == "" || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("it must be one line of text")
	case utf8.RuneCountInString(name) > maxNameLength:
		return fmt.Errorf("it is longer than the limit of %d characters", maxNameLength)
	}
	return nil
}
